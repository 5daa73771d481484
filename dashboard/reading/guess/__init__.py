"""The only place with heuristics. Each finds what a recipe leaves open, or asks."""
