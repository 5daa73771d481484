"""The track record for a manager: a small table, and what it leaves to say."""

from dashboard.analysis.misses import Misses
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import threshold_of
from dashboard.locales import Translator
from dashboard.report.answer.everyday import threshold
from dashboard.report.rounding import exact
from models.core.notes import Day, Note, info


def miss_rows(misses: Misses, selection: Selection, t: Translator) -> list[list[str]]:
    """The first is the header."""
    code = "record.usual_miss_beds" if selection.beds.has_capacity else "record.usual_miss"
    days = (t("record.days_ahead", days=each.days_ahead) for each in misses.usual)
    return [[t(code), *days]] + [
        [
            t(f"record.{name}"),
            *(t.value(exact(getattr(m, name), selection.unit)) for m in misses.usual),
        ]
        for name in ("forecast", "weekday_average")
    ]


def miss_notes(misses: Misses, selection: Selection) -> list[Note]:
    way = "record.worst_low" if misses.worst < 0 else "record.worst_high"
    worst = info(way, count=exact(abs(misses.worst), selection.unit), day=Day(misses.worst_day))
    if (tight := misses.tight) is None:
        return [worst]
    limit = threshold(threshold_of(selection))
    code = "record.tight_days" if tight.warned + tight.missed else "record.no_tight_days"
    return [info(code, threshold=limit, count=tight.warned + tight.missed, **vars(tight)), worst]
