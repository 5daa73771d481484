"""Reads a hospital's own file as it comes. `reader.read_file` is the way in."""
