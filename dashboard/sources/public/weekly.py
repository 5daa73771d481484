"""What the weekly sources share. Their frames have a row per week, indexed by its last day."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.units import COUNT, Unit
from dashboard.reading.cells.grid import Whole
from dashboard.reading.published import Table
from dashboard.sources.public import frames
from dashboard.sources.public.source import Frames
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning
from models.core.series import WEEK

DECIMALS = 9  # a product's last bit must not pass for a revision
MONDAY, SATURDAY = 0, 5


def listed_rows(table: Table, column: str, known: Mapping[str, str]) -> NDArray[Any]:
    """Each row's place. A live source may add one, which must not cost us all the others."""
    places = table.labels(column, known, otherwise=frames.UNPLACED)
    if (unlisted := places == frames.UNPLACED).any():
        row, cell = int(table.rows[unlisted][0]), table.texts(column)[unlisted][0][:40]
        about = {"file": table.title, "rows": int(unlisted.sum()), "row": row, "cell": cell}
        table.repairs.append(warning("repair.unlisted", **about))
        table.keep(~unlisted)
    listed: NDArray[Any] = places[~unlisted]
    return listed


def days_on(table: Table, column: str, weekday: int) -> Whole:
    """Dates as ordinals, each of which must fall on that day of the week."""
    days = table.days(column)
    if (astray := (days == 0) | ((days - 1) % WEEK != weekday)).any():
        row, cell = int(table.rows[astray][0]), table.texts(column)[astray][0]
        day = info("table.monday" if weekday == MONDAY else "table.saturday")
        raise table.refusal("table.wrong_weekday", row=row, cell=cell, weekday=day)
    return days


def pivot(table: Table, ends: Whole, places: NDArray[Any], columns: Mapping[str, str]) -> Frames:
    """The series that `columns` names, by header."""
    values = {name: table.measures(column) for column, name in columns.items() if column in table}
    return frames.spread(table, ends, places, values, step=WEEK)


def choose(source: str, disease: str | None, held: Sequence[str]) -> str:
    """The disease asked for, or else the first of those that the files hold."""
    if disease is None and held:
        return held[0]
    if disease is not None and disease in held:
        return disease
    if not held:
        raise Refusal("table.no_rows", file=info(f"source.{source}.title"))
    raise Refusal("disease.absent", About.DISEASE, disease=disease, known=list(held))


def build_panel(
    source: str,
    places: Sequence[Place],
    series: Frames,
    repairs: list[Note],
    disease: str,
    diseases: Sequence[str],
    unit: Unit = COUNT,
    **calendars: Any,
) -> Panel:
    """`series` are as published, and `unit` is that of their admissions."""
    series = series | {"admissions": series["admissions"].round(DECIMALS)}
    about = {"archived": False, "disease": disease, "step_days": WEEK, **calendars}
    panel = frames.build_panel(source, places, series, repairs, **about)
    name = info(f"source.{source}.{disease}")
    return replace(
        panel,
        title=info("disease.title", title=panel.title, disease=name),
        measures={
            **panel.measures,
            "admissions": replace(panel.measure_of("admissions"), unit=unit),
        },
        disease=disease,
        diseases={each: info(f"source.{source}.{each}") for each in diseases},
    )
