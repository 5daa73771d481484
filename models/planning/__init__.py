"""What a forecast's paths mean for a plan: capacity, peaks, what-ifs and a manager's levers."""
