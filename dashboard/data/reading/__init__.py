"""Bytes to a table, for public and own files alike, and an own table to a `Dataset`."""
