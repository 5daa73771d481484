"""What users have uploaded, on disk."""
