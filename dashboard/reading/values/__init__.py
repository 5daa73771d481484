"""Text to dates and numbers. What to do about a cell that is neither is left to the caller."""
