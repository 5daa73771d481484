"""What is kept of uploads and feeds, and how a further file joins it."""
