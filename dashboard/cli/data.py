"""`bedcast data`: the cleaned table, with its repairs on stderr."""

import sys

from dashboard import exports
from dashboard.cli.common import Invocation, chosen_places
from models.core.notes import warning


def run(invocation: Invocation) -> None:
    dataset, name = invocation.dataset, invocation.flags.place
    places = chosen_places(dataset, name or "all")
    if dataset.simulated:
        invocation.tell([warning("export.simulated")])
    invocation.tell(dataset.repairs)
    sys.stdout.write(exports.to_csv(exports.dataset_rows(dataset, places)))
