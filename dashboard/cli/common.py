"""The flags that commands share, and the data and query that they mean."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from dashboard.analysis.query import DateRange, Query, parse_horizon
from dashboard.data.catalog import SOURCES, Catalog
from dashboard.data.dataset import Dataset, Place
from dashboard.data.reading.own.choices import OPTIONS, Choices
from dashboard.data.reading.own.limits import MEGABYTE, check_bytes
from dashboard.data.reading.own.reader import read_file
from dashboard.locales import Translator
from dashboard.settings import Settings
from models import MODELS
from models.core.notes import Note, Refusal, warning
from models.forecasting import DEFAULT_HORIZON

say = Translator(iso_dates=True)


def add_source_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help=say("cli.flag.data_dir"))
    parser.add_argument("--offline", action="store_const", const=True, help=say("cli.flag.offline"))


def add_data_flags(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help=say("cli.flag.data", sources=list(SOURCES)))
    parser.add_argument("--place", metavar="P", help=say("cli.flag.place"))
    add_source_flags(parser)
    own = parser.add_argument_group(say("own.credit"))
    own.add_argument(
        "--column", action="append", default=[], metavar="ROLE=HEADER", help=say("cli.flag.column")
    )
    own.add_argument("--sheet", default="", metavar="NAME", help=say("own.sheet.flag"))
    for option, values in OPTIONS.items():
        own.add_argument(_flag(option), choices=values, help=say(f"own.{option}.flag"))


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _usage(remedy: str) -> str:
    """The flag that settles a refusal of the reader's."""
    if remedy in OPTIONS:
        return f"{_flag(remedy)} {'|'.join(OPTIONS[remedy])}"
    if remedy == "beds":
        return "--column beds=HEADER, --layout wide"
    return "--sheet NAME" if remedy == "sheet" else f"--column {remedy}=HEADER"


def add_model_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--series", metavar="S", help=say("cli.flag.series"))
    parser.add_argument("--model", metavar="M", help=say("cli.flag.model", models=list(MODELS)))
    parser.add_argument(
        "--horizon", metavar="DAYS", default=str(DEFAULT_HORIZON), help=say("cli.flag.horizon")
    )
    add_repeated(parser, "--set", "OPTION=VALUE", say("cli.flag.set"))
    add_repeated(parser, "--skip", "DATE[:DATE]", say("cli.flag.skip"))


def add_repeated(parser: ArgumentParser, flag: str, metavar: str, about: str) -> None:
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=about)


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

    @cached_property
    def settings(self) -> Settings:
        return Settings.from_environment(**vars(self.flags))

    @cached_property
    def dataset(self) -> Dataset:
        dataset = self._read(self.flags.data)
        self.t = replace(self.t, first_day=dataset.first_day)
        return dataset

    def _read(self, name: str) -> Dataset:
        if name in SOURCES:
            if self._choices() != Choices():
                self.tell([warning("cli.flags_unused", source=name)])
            catalog = Catalog(self.settings)
            dataset, status = catalog.fetch(name), catalog.status(name).note
            self.tell([status] if status and status.level != "info" else [])
            return dataset
        path, megabytes = Path(name), self.settings.max_file_mb
        try:
            check_bytes(path.stat().st_size, megabytes)
            with path.open("rb") as stream:  # a pipe has no size to check beforehand
                content = stream.read(int(megabytes * MEGABYTE) + 1)
        except FileNotFoundError:
            raise Refusal("cli.no_data", name=name, sources=list(SOURCES)) from None
        except OSError as error:
            raise Refusal("cli.unreadable", name=name, cause=error.strerror) from None
        check_bytes(len(content), megabytes)
        try:
            return read_file(content, self._choices(), name=path.name)
        except Refusal as refusal:
            if not (remedy := str(refusal.note.values.get("remedy", ""))):
                raise
            raise Refusal("own.with_flag", reason=refusal.note, flag=_usage(remedy)) from None

    def _choices(self) -> Choices:
        flags = vars(self.flags)
        columns = {role.lower(): header for role, header in pairs("--column", flags["column"])}
        options = {option: flags[option] for option in OPTIONS if flags[option]}
        return Choices(columns, options, flags["sheet"])

    def query(self) -> Query:
        """What the data and model flags ask for."""
        flags = self.flags
        return Query(
            source=flags.data if flags.data in SOURCES else None,
            place=flags.place,
            series=flags.series and flags.series.lower(),
            model=flags.model and flags.model.lower(),
            horizon=parse_horizon(flags.horizon),
            options=pairs("--set", flags.set),
            skipped=tuple(map(DateRange.parse, flags.skip)),
        )

    def tell(self, notes: Iterable[Note]) -> None:
        """Notes go to stderr, which keeps stdout fit for another program."""
        sys.stdout.flush()
        for note in notes:
            print(self.t.note(note), file=sys.stderr)


def aligned(rows: list[list[str]]) -> str:
    """Rows as text columns, the first to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def chosen_places(dataset: Dataset, name: str | None) -> list[Place]:
    """`all` is every place that the data hold, without a total that we added."""
    if name == "all":
        return [place for place in dataset.places if not place.added]
    return [dataset.find_place(name)]
