"""A file's first rows under their roles, what was left out, and the reader's question."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from dashboard.locales import Translator
from dashboard.reading import words
from dashboard.reading.log import ColumnUse, Log
from dashboard.reading.recipe import COUNT_ROLES, ROLES, Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import quoted
from models.core.notes import Note

MOST_COLUMNS = 60
ROWS_SHOWN = 5
LONGEST_CELL = 40
_DATES_ACROSS = 7
NAMES_APART, NAMES_LISTED = 4, 12


def table(found: Log, choices: Recipe, t: Translator) -> dict[str, Any] | None:
    """A column among places has its own `roles`: what it can count for its place."""
    uses = _uses(found, choices)
    if not uses:
        return None
    holders = Counter(use.role for use in uses)
    used_first = sorted(range(len(uses)), key=lambda at: holders[uses[at].role] > 1)
    shown = sorted(used_first[:MOST_COLUMNS])
    rows = found.sample[:ROWS_SHOWN]
    unused = ["", t("upload.unused")]
    across = found.settled.get("across", choices.across)
    is_wide = found.options.get("layout") == "wide" or bool(across)

    def own_roles(use: ColumnUse) -> list[list[str]] | None:
        if not is_wide or use.header in {*found.columns.values(), *choices.columns.values()}:
            return None
        if use.role:
            counted = () if "measure" in found.columns else COUNT_ROLES
            return [unused, *([r, t(f"own.role.{r}")] for r in dict.fromkeys([*counted, use.role]))]
        return [unused, ["again", t("upload.use_again")]] if use.header in choices.without else None

    columns = [
        {
            "header": use.header,
            "role": use.role or "",
            "fixed": use.header not in found.headers,
            "roles": own_roles(use),
            "place": across[use.header][0] if use.header in across else None,
            "label": t("upload.role_of", column=use.header),
            "values": sorted(found.values.get(use.header, ())) if rows else [],
        }
        for use in (uses[at] for at in shown)
    ]
    roles = dict.fromkeys([*ROLES, *(use.role for use in uses if use.role)])
    return {
        "columns": columns,
        "rows": [[_shortened(_cell(row, at)) for at in shown] for row in rows],
        "roles": [
            unused,
            *([r, t.first_of(f"own.role.{r}") or r] for r in roles),
        ],
        "caption": t("upload.first_rows" if rows else "upload.no_rows"),
        "more": t("upload.unshown", count=more) if (more := len(uses) - len(shown)) else None,
    }


def top(found: Log, choices: Recipe, t: Translator) -> dict[str, Any] | None:
    """The rows among which the header is chosen. If any may be a patient's, only headers show."""
    if not found.top:
        return None
    is_open = bool(found.sample and found.values)
    first, _, last = str(found.settled.get("header") or choices.header or 0).partition(":")
    width = max(
        at + 1 for cells in found.top.values() for at, cell in enumerate(cells) if cell or not at
    )
    rows, has_begun = [], False
    for number, cells in found.top.items():
        dates = sum(is_date(cell) and not is_number(cell) for cell in cells)
        is_data = dates > 0 and sum(map(bool, cells)) > 1
        has_begun |= is_data
        is_worded = sum(map(words.is_known, cells)) > 1 and not any(map(is_number, cells))
        is_chosen = int(first) <= number <= int(last or first)
        is_shown = is_open or ((is_worded or is_chosen) and not has_begun)
        rows.append(
            {
                "number": number,
                "label": t("upload.header_row", row=str(number)),
                "cells": [
                    _shortened(quoted(cell)) if is_shown else _kind_of(cell, t)
                    for cell in cells[:width]
                ],
                "hidden": not is_shown,
                "chosen": is_chosen,
                # A header's cells are shown and saved, so a patient's row must not become one.
                "fixed": is_data and not is_open and dates < _DATES_ACROSS,
            }
        )
    is_joined = bool(found.headers) and "header" not in found.settled
    return {
        "rows": rows,
        "sheet": found.top_sheet if len(found.sheets) > 1 and not is_joined else choices.sheet,
        "caption": t("upload.header_hint" if is_open else "upload.header_hint_hidden"),
    }


def _kind_of(cell: str, t: Translator) -> str:
    kind = "number" if is_number(cell) else "date" if is_date(cell) else "text"
    return cell and t(f"upload.cell.{kind}")


def left_out(found: Log, t: Translator) -> list[dict[str, str]]:
    """Columns, then places. Many with the same reason share a line."""
    columns = ((use.header, use.reason) for use in found.account.columns if not use.role)
    places = found.account.places.items()
    return [*_by_reason(columns, t), *_by_reason(places, t)]


def question(found: Log, choices: Recipe, t: Translator) -> dict[str, Any] | None:
    if (asked := found.question) is None:
        return None
    answers = [
        {"label": t.note(answer.label), "choices": answer.applied(choices).plain()}
        for answer in asked.answers
    ]
    return {"text": t.note(asked.note), "answers": answers}


def _uses(found: Log, choices: Recipe) -> list[ColumnUse]:
    """The file's columns, then those that only the reader has, such as the sheet's name."""
    listed = {use.header for use in found.account.columns}
    roles = {header: role for role, header in {**choices.columns, **found.columns}.items()}
    others = [ColumnUse(name, roles.get(name)) for name in found.headers if name not in listed]
    return [*found.account.columns, *others]


def _cell(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _shortened(text: str) -> str:
    return text if len(text) < LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"


def _by_reason(items: Iterable[tuple[str, Note | None]], t: Translator) -> list[dict[str, str]]:
    groups: dict[str, list[str]] = {}
    for name, reason in items:
        groups.setdefault(t.note(reason) if reason else t("upload.no_role"), []).append(name)
    lines = []
    for why, names in list(groups.items())[:MOST_COLUMNS]:
        if len(names) <= NAMES_APART:
            lines += [{"names": name, "reason": why} for name in names]
            continue
        more = len(names) - NAMES_LISTED
        listed = [*names[:NAMES_LISTED], *[t("upload.others", count=more)] * (more > 0)]
        lines.append({"names": t.value(listed), "reason": why})
    return lines
