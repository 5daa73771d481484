"""What a hospital's own table means. `reader.read_own` is the way in."""
