"""Fetches a source's files, and keeps them in the cache."""
