"""How good a model is: backtests, scores and the whiteness of its residuals."""
