"""Public sources, feeds and files in, `Panel` out. The ways in are `catalog` and `files`."""
