"""CDC (MMWR) weeks, which run from Sunday to Saturday and are not always numbered as ISO's are."""

from collections.abc import Sequence
from datetime import date, timedelta

from dashboard.reading.values.dates import week_of


def are_cdc(texts: Sequence[str]) -> bool:
    """Whether there is a week 53 in a year that has one only for the CDC."""
    years = {week[0] for week in map(week_of, texts) if week and week[1] == 53}
    return any(_saturday(y, 53) and date(y, 12, 28).isocalendar().week < 53 for y in years)


def as_cdc(text: str) -> str:
    """A numbered week as the date of its Saturday. Any other text stays."""
    if not (week := week_of(text)):
        return text
    saturday = _saturday(*week)
    return saturday.isoformat() if saturday else "no such week"


def _saturday(year: int, week: int) -> date | None:
    if not 1 < year < 9990:
        return None
    fourth = date(year, 1, 4)  # always in week 1
    saturday = fourth + timedelta(days=(5 - fourth.weekday()) % 7, weeks=week - 1)
    return saturday if (saturday - timedelta(days=3)).year == year else None
