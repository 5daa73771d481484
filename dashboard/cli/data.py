"""`bedcast data`: the cleaned table, with its repairs on stderr."""

import sys

from dashboard import exports
from dashboard.analysis import weeks
from dashboard.cli.common import Invocation, chosen_places
from dashboard.data.dataset import Dataset
from models.core.notes import Note, Refusal, info, warning
from models.core.series import EVENTS


def run(invocation: Invocation) -> None:
    dataset, name = invocation.dataset, invocation.flags.place
    places = chosen_places(dataset, name or "all")
    has_rates = any(weeks.is_weekly_rate(dataset, p, n) for p in places for n in dataset.series)
    by_week = invocation.flags.by == weeks.BY_WEEK if invocation.flags.by else has_rates
    text = exports.to_csv(exports.dataset_rows(dataset, places, by_week))
    if by_week and text.count("\n") == 1:
        raise Refusal("weeks.none_whole")
    if dataset.simulated:
        invocation.tell([warning("export.simulated")])
    invocation.tell(_how_read(dataset, by_week))
    if not name and dataset.places[0].added:  # printed too, a sum of the rows would double
        invocation.tell([info("cli.total_not_printed", place=dataset.places[0].name)])
    sys.stdout.write(text)


def _how_read(dataset: Dataset, by_week: bool) -> list[Note]:
    if by_week:
        return [*map(weeks.without_sevenths, dataset.repairs), info("weeks.table")]
    flows = EVENTS & {*dataset.series} if dataset.step_days > 1 else ()
    are_sevenths = any(weeks.holds_means(dataset, name) for name in flows)
    return [*dataset.repairs, *[info("weeks.sevenths")] * are_sevenths]
