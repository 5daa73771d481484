"""The colours that a briefing has in every format. They are the page's."""

from dashboard.report.figures import style

INK, ACCENT, ASSUMED = style.INK, style.ACCENT, style.ASSUMED
MUTED = "#55626f"
LINE = "#dde3e9"
EDGE = "#8794a1"
PAPER = "#f3f5f8"
ALERT, ALERT_SOFT = "#a63a0c", "#fdf2e9"
ASSUMED_SOFT = "#f6f0f9"
# The two differ in lightness, so that they print in grey.
TIGHT, SHORT = "#fdeedd", "#f5a860"
