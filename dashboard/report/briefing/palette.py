"""The colours that a briefing has in every format. They are the page's."""

from dashboard.report.figures import style

INK, ACCENT = style.INK, style.ACCENT
MUTED = "#55626f"
LINE = "#dde3e9"
EDGE = "#8794a1"
PAPER = "#f3f5f8"
WINDOW = "#f2f4f7"
ALERT, ALERT_SOFT = "#a63a0c", "#fdf2e9"
ASSUMED, ASSUMED_SOFT = "#7c4290", "#f6f0f9"
TONES = {"plain": INK, "strong": INK, "warning": ALERT, "muted": MUTED}
# By level of tightness. The two differ in lightness, so that they print in grey.
TIGHT = {1: "#fdebd5", 2: "#f5a860"}
