"""Sample paths and bands around a fitted curve."""
