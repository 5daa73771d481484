"""Gives columns their roles: when, where, and what is counted."""

from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.reading.guess.as_of import guess_as_of
from dashboard.reading.guess.columns import give_chosen_column
from dashboard.reading.guess.counts import assign_counts
from dashboard.reading.guess.dates import guess_date
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import headers
from dashboard.reading.guess.measures import guess_measure
from dashboard.reading.guess.places import guess_places
from dashboard.reading.guess.stays.details import guess_details
from dashboard.reading.guess.stays.rows import guess_stays


def guess_roles(draft: Draft) -> None:
    # What the user says of a wide table's columns counts only if it is still read as wide.
    stated, draft.across = draft.across, {}
    if "date" not in draft.roles:
        guess_stays(draft)
    if draft.is_stays:
        guess_places(draft)
        guess_details(draft)
        return
    guess_as_of(draft)
    guess_date(draft)
    guess_measure(draft)
    guess_places(draft)
    is_every_column = draft.given.options.get("layout") == "wide" and "value" not in draft.roles
    if "value" in draft.given.columns and not ("measure" in draft.roles or is_every_column):
        give_chosen_column(draft)
    elif not {"measure", "value"} <= {*draft.roles}:
        assign_counts(draft)
    _give_beds(draft)
    if draft.across:
        draft.across |= {field: meant for field, meant in stated.items() if field in draft.across}
        unused = {*draft.numeric, *draft.rates} - {*draft.across, *draft.roles.values()}
        left_out = headers([field for field in draft.fields if field in unused])
        draft.log.settled["without"] = (*draft.given.without, *left_out)


def _give_beds(draft: Draft) -> None:
    for role, capacity in {**CAPACITY_SERIES, "non_icu": "non_icu_capacity"}.items():
        for field, beds in draft.beds.items():
            if field in draft.across and draft.across[field][1] == role:
                draft.across[beds] = (draft.across[field][0], capacity)
            elif draft.roles.get(role) == field:
                draft.give(capacity, [beds])
