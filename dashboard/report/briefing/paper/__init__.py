"""A briefing laid out on A4. Lengths are in points, from the top left."""
