"""What every model is given and gives back: observations, options, notes and results."""
