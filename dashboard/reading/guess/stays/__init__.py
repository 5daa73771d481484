"""What a list of stays leaves unsaid."""
