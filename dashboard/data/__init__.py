"""Sources and files in, `Dataset` out. The ways in are `catalog` and `files`."""
