"""Sets every constant in `models/auto/fitted.py`, and sets them again without each panel."""
