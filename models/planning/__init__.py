"""What a forecast's paths mean for a plan: capacity, peaks and what-ifs."""
