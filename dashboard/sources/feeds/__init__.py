"""A hospital's own counts, read again and again from a file, a pattern of files or a query."""
