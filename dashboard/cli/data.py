"""`bedcast data`: the cleaned table, with its repairs on stderr."""

import sys

from dashboard import exports
from dashboard.cli.common import Invocation, chosen_places
from models.core.notes import info, warning


def run(invocation: Invocation) -> None:
    dataset, name = invocation.dataset, invocation.flags.place
    places = chosen_places(dataset, name or "all")
    if dataset.simulated:
        invocation.tell([warning("export.simulated")])
    invocation.tell(dataset.repairs)
    if not name and dataset.places[0].added:  # printed too, a sum of the rows would double
        invocation.tell([info("cli.total_not_printed", place=dataset.places[0].name)])
    sys.stdout.write(exports.to_csv(exports.dataset_rows(dataset, places)))
