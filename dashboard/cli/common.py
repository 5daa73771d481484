"""The data and the query that a command's flags mean."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from dashboard.analysis.query import DateRange, Query, parse_horizon
from dashboard.cli.flags import TEXT_FLAGS, as_flags, say
from dashboard.locales import Translator
from dashboard.panel.calendars import parse_calendar, region_wanted
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.reading.limits import MEGABYTE, check_bytes
from dashboard.reading.log import Log
from dashboard.reading.recipe import OPTIONS, Recipe, read_recipe
from dashboard.settings import Settings
from dashboard.sources.files import read_file
from dashboard.sources.public import SOURCES
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal, info, warning

if TYPE_CHECKING:
    from dashboard.sources.feeds.definition import Feed

Step = TypeVar("Step")


def pairs(flag: str, texts: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """NAME=VALUE flags as pairs."""
    split = [text.partition("=") for text in texts]
    for name, equals, _ in split:
        if not equals:
            raise Refusal("cli.not_a_pair", flag=flag, value=name)
    return tuple((name.strip(), value.strip()) for name, _, value in split)


@dataclass
class Invocation:
    """One run of a command. `t` learns the data's first day once they are read."""

    flags: Namespace = field(default_factory=Namespace)
    t: Translator = say
    log: Log = field(default_factory=Log)
    recipe: Recipe | None = None  # by which a file or feed was read

    @cached_property
    def settings(self) -> Settings:
        return Settings.from_environment(**vars(self.flags))

    @cached_property
    def calendar(self) -> str | None:
        return None if self.flags.calendar is None else parse_calendar(self.flags.calendar)

    @cached_property
    def feeds(self) -> "dict[str, Feed]":
        if not self.settings.feeds:
            return {}
        from dashboard.sources.feeds.definition import read_feeds

        return read_feeds(self.settings.feeds)

    @cached_property
    def panel(self) -> Panel:
        name, calendar = self.flags.data, self.calendar  # a slip is refused before any download
        if name in self.feeds:
            panel = self._from_feed(self.feeds[name])
        elif getattr(self.flags, "accept", False):
            raise Refusal("feed.not_a_feed", name=name)
        else:
            panel = self._fetch(name) if name in SOURCES else self._read(name)
        self.t = replace(self.t, first_day=panel.first_day)
        return panel.with_calendar(calendar)

    def _from_feed(self, feed: "Feed") -> Panel:
        from dashboard.cli.feed import (
            checked,
            keeper_of,
        )  # with libraries that a file can do without

        if self._recipe != Recipe():
            self.tell([warning("feed.flags_unused", name=feed.name)])
        keeper = keeper_of(feed, self.settings)
        if self.flags.command != "data":
            return keeper.current(self.flags.disease)
        panel, how_read = checked(keeper, self.flags.disease, self.flags.accept)
        self.tell(how_read)
        self.recipe = history.contents.recipe if (history := keeper.history) else None
        return panel

    def _fetch(self, name: str) -> Panel:
        from dashboard.sources.catalog import Catalog  # brings pandas, which a file can do without

        if self._recipe != Recipe():
            self.tell([warning("cli.flags_unused", source=name)])
        catalog = Catalog(self.settings)
        panel, status = catalog.fetch(name, self.flags.disease), catalog.status(name).note
        self.tell([status] if status and status.level != "info" else [])
        return panel

    def _read(self, name: str) -> Panel:
        path, megabytes = Path(name), self.settings.max_file_mb
        try:
            check_bytes((status := path.stat()).st_size, megabytes)
            with path.open("rb") as stream:  # a pipe has no size to check beforehand
                content = stream.read(int(megabytes * MEGABYTE) + 1)
        except FileNotFoundError:
            raise Refusal("cli.no_data", name=name, sources=[*self.feeds, *SOURCES]) from None
        except OSError as error:
            raise Refusal("cli.unreadable", name=name, cause=error.strerror) from None
        check_bytes(len(content), megabytes)
        given, exported = self._recipe, datetime.fromtimestamp(status.st_mtime)
        try:
            panel = read_file(
                content, given, self.log, path.name, self.flags.disease, exported, self.calendar
            )
        except Refusal as refusal:
            if not (question := self.log.question):
                raise
            answers = (
                f"{shlex.join(as_flags(each))} ({self.t.note(each.label)})"
                for each in question.answers
            )
            raise Refusal("cli.choose", reason=refusal.note, answers="; ".join(answers)) from None
        self.recipe = self.log.recipe_after(given) if self.log.headers else None
        return panel

    @cached_property
    def _recipe(self) -> Recipe:
        flags = vars(self.flags)
        corrections = Recipe(
            {role.lower(): header for role, header in pairs("--column", flags["column"])},
            {option: flags[option] for option in OPTIONS if flags[option]},
            where=dict(pairs("--where", flags["where"])),
            without=tuple(flags["without"]),
            **{name: flags[name] for name in TEXT_FLAGS},
        )
        return (
            read_recipe(Path(flags["recipe"])).overridden(corrections)
            if flags["recipe"]
            else corrections
        )

    def query(self) -> Query:
        """What the data and model flags ask for."""
        flags = self.flags
        return Query(
            source=flags.data if flags.data in (*self.feeds, *SOURCES) else None,
            calendar=self.calendar,
            disease=flags.disease,
            place=flags.place,
            series=flags.series and flags.series.lower(),
            model=flags.model and flags.model.lower(),
            horizon=parse_horizon(flags.horizon),
            by=flags.by,
            options=pairs("--set", flags.set),
            skipped=tuple(map(DateRange.parse, flags.skip)),
        )

    def advice(self) -> list[Note]:
        """What would make a command's forecasts better."""
        if "model" not in self.flags:
            return []
        is_lacking = self.panel.lacks_calendar
        return [info("calendar.lacking_flag")] if is_lacking else region_wanted(self.panel.calendar)

    def tell(self, notes: Iterable[Note]) -> None:
        """Notes go to stderr, which keeps stdout fit for another program."""
        sys.stdout.flush()
        for sentence in dict.fromkeys(map(self.t.note, notes)):
            print(sentence, file=sys.stderr)


def with_progress(steps: Sequence[Step]) -> Iterable[Step]:
    """A terminal gets a bar, once they have taken a second."""
    if not sys.stderr.isatty():
        return steps
    from tqdm import tqdm

    return tqdm(steps, delay=1, leave=False, bar_format="{l_bar}{bar}| {remaining}")


def aligned(rows: list[list[str]]) -> str:
    """Rows as text columns, the first to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def chosen_places(panel: Panel, name: str | None) -> list[Place]:
    """`all` is every place that the data hold, without a total that we added."""
    if name == "all":
        return [place for place in panel.places if not place.added]
    return [panel.find_place(name)]
