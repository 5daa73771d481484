"""Whether a file counts by the day or by the week."""

import numpy as np

from dashboard.reading.apply.forms import weekly_rows
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.series import with_a_value
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import EVENT_ROLES, Recipe
from dashboard.topics import About
from models.core.notes import Refusal, info
from models.core.series import WEEK


def find_step(tally: Tally, recipe: Recipe, log: Log) -> int:
    """The days from one count to the next: 1 or 7."""
    days = np.flatnonzero(with_a_value(tally.series).any(axis=0))
    gaps = np.diff(days)
    usual = int(np.sort(gaps)[(gaps.size - 1) // 2]) if gaps.size else 1
    is_weekly = usual >= WEEK - 1 and not weekly_rows(days).any()
    cadence = recipe.options.get("cadence") or ("weekly" if is_weekly else "daily")
    log.options["cadence"] = cadence
    if cadence == "daily":
        # A file that omits its days with no patients may be sparse by chance.
        is_sparse = "missing" in recipe.options and (gaps != WEEK).any()
        has_events = bool({*EVENT_ROLES} & {*tally.series})  # a census is right on any day
        if recipe.complete and is_weekly and has_events and not is_sparse:
            answers = (Answer.option("cadence", each) for each in ("weekly", "weekly-day"))
            raise log.ask(info("recipe.other_cadence", About.MISFIT, days=usual), answers)
        return 1
    if usual > 2 * WEEK:
        raise Refusal("own.too_sparse", days=usual)
    if gaps.size and usual < WEEK - 2:
        raise log.ask(info("own.not_weekly", remedy="cadence"), [Answer.option("cadence", "daily")])
    log.note(info("weeks.file"))
    return WEEK
