"""Weekly epidemics: the seasons that `auto` learns from, its fit to them, and its scores."""
