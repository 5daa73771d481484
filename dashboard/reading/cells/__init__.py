"""Bytes to a `Grid` of text, with no regard to what it means."""
