"""What a public source declares: its files, how to recognise and read them, how they combine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta

import pandas as pd

from dashboard.panel.panel import Panel
from dashboard.panel.places import fold
from dashboard.reading.cells.text import decode
from dashboard.reading.published import HEAD_BYTES, Header, Table, possible_headers
from dashboard.topics import About
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal, info

# Series by name. Each has a row per day, indexed by the date's ordinal, and a column per place.
Frames = dict[str, pd.DataFrame]
# What a paged service gives, without a word, when its address sets no limit.
DEFAULT_ROWS = 1000


@dataclass(frozen=True, eq=False)
class Release:
    """One file's counts. `file` says which of its source's files it is."""

    file: str
    series: Frames
    repairs: tuple[Note, ...]

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The last day and the number of known values: a later release has the greater."""
        frames = self.series.values()
        last_day = max(int(frame.index[-1]) for frame in frames)
        return last_day, sum(int(frame.notna().to_numpy().sum()) for frame in frames)


@dataclass(frozen=True)
class Layout:
    """A header that has all the `required` columns and none of the `foreign` ones.

    `title` is a catalogue code. `read` takes the table and the file's name. It sees the `optional`
    columns too, or all of them in a `wide` file. Where other files have the same header, this one
    `says` a word in its first rows.
    """

    title: str
    read: Callable[[Table, str], Release]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    foreign: tuple[str, ...] = ()
    wide: bool = False
    says: str = ""

    def fits(self, header: Header) -> bool:
        names = set(header.folded)
        return names >= set(map(fold, self.required)) and not names & set(map(fold, self.foreign))


@dataclass(frozen=True)
class Source:
    """`urls` has each file's address. A download is of use once it has any `essential` file.

    `companions` are files that give no panel alone. A simulation that `ends_today` is combined
    again each day. A source with several diseases has `of_disease`, and `combine` gives its first.
    """

    combine: Callable[[Mapping[str, Release]], Panel]
    layouts: tuple[Layout, ...] = ()
    urls: Mapping[str, str] = field(default_factory=dict)
    essential: tuple[str, ...] = ()
    check_every: timedelta = timedelta(days=30)
    ends_today: bool = False
    of_disease: Callable[[Mapping[str, Release], str], Panel] | None = None
    companions: tuple[str, ...] = ()
    is_paged: bool = False

    def panel(self, releases: Mapping[str, Release], disease: str | None = None) -> Panel:
        if disease is None:
            return self.combine(releases)
        if self.of_disease is None:
            raise Refusal("disease.no_choice", About.DISEASE)
        return self.of_disease(releases, disease)

    def recognise(self, content: bytes) -> tuple[Layout, Header] | None:
        for header in possible_headers(content):
            for layout in self.layouts:
                if layout.fits(header) and layout.says in decode(content[:HEAD_BYTES]).text:
                    return layout, header
        return None

    def read(self, content: bytes, name: str = "") -> Release | None:
        """None if the file is not one of this source's."""
        if not (found := self.recognise(content)):
            return None
        layout, header = found
        columns = () if layout.wide else layout.required + layout.optional
        release = layout.read(Table(content, header, info(layout.title), columns), name)
        if not release.extent[1]:
            raise Refusal("table.no_rows", file=info(layout.title))
        return release
