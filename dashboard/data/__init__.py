"""Files and downloads in, `Dataset` out."""
