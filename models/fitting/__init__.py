"""What the papers' models share: calibration, knots, trends and waves."""
