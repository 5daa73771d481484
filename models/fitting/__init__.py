"""What the papers' models share: fitting steps, calibration, knots, trends and waves."""
