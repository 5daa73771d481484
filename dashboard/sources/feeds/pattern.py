"""The files that a pattern matches as one history, in which the newest wins on days they share.

Tables of counts with the same columns are stacked and read as one. Any other file, such as one of
stays or one from before a header changed, is read by itself and merged. The newest file must be
readable; an older one that is not is left out, and named.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from dashboard.history.merging import merged
from dashboard.panel.places import fold
from dashboard.reading.apply.rows import chosen_rows
from dashboard.reading.cells.grid import Grid
from dashboard.reading.cells.workbook import is_workbook
from dashboard.reading.log import Log
from dashboard.reading.reader import open_table, read_table
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.sources.feeds.dropped import content_of
from dashboard.sources.feeds.named_days import day_in, open_dated
from dashboard.sources.feeds.privacy import told_safely
from dashboard.sources.feeds.reading import Reading, ends_its_line
from dashboard.sources.feeds.stacking import KEY_ROLES, roles_in, stack
from dashboard.sources.files import read_published
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning

_NAMES_SHOWN = 5
_RARE = 0.1  # the share of files that may lack a last line break, for that to mean a cut


@dataclass(eq=False)
class _Group:
    """Files that are read together, newest first. `found` is from opening the newest."""

    name: str
    recipe: Recipe
    found: Log
    headers: frozenset[str] = frozenset()
    keys: tuple[str, ...] = ()
    tables: dict[str, Grid] = field(default_factory=dict)
    reading: Reading | None = None

    def takes(self, headers: frozenset[str], keys: tuple[str, ...]) -> bool:
        """A column may have come or gone, unless it tells rows apart."""
        is_nested = headers <= self.headers or headers >= self.headers
        return self.reading is None and is_nested and keys == self.keys


def read_pattern(paths: list[Path], recipe: Recipe, megabytes: float) -> Reading:
    """`paths` are newest first."""
    files = _Files(recipe)
    names = Counter(path.name for path in paths)
    for path in paths:
        name = path.name if names[path.name] == 1 else "/".join(path.parts[-3:])
        found = Log()
        with files.needed_if_newest(name, not files.groups), told_safely(recipe, found, name):
            files.add(name, content_of(path, megabytes), found)
    return files.read()


class _Files:
    def __init__(self, recipe: Recipe) -> None:
        self.groups: list[_Group] = []
        self.recipe = recipe
        self._roles: dict[frozenset[str], dict[str, str]] = {}  # by headers
        self._endings: dict[str, bool | None] = {}
        self._left_out: list[str] = []
        self._no_rows: Note | None = None

    @contextmanager
    def needed_if_newest(self, name: str, is_newest: bool) -> Iterator[None]:
        try:
            yield
        except Refusal:
            if is_newest:
                raise
            self._left_out.append(name)
            self._endings.pop(name, None)

    def add(self, name: str, content: bytes, found: Log) -> None:
        recipe = self.recipe
        self._endings[name] = ends_its_line(content)
        may_be_published = recipe == Recipe(timezone=recipe.timezone) and not is_workbook(content)
        if may_be_published and (published := read_published(content, name)):
            self.groups.append(_Group(name, recipe, found, reading=Reading(published, {})))
            return
        if (table := self._wanted_rows(self._opened(name, content, found), found)) is None:
            return
        headers, recipe, roles = self._described(name, table)
        if "admitted" in roles:  # now, so that only one file's patients are in memory
            reading = Reading.of(read_table(table, recipe, found), recipe, found)
            self.groups.append(_Group(name, recipe, found, reading=reading))
            return
        keys = tuple(fold(roles.get(role, "")) for role in KEY_ROLES)
        if not (group := next((each for each in self.groups if each.takes(headers, keys)), None)):
            self.groups.append(group := _Group(name, recipe, found, headers, keys))
        group.tables[name] = table

    def _described(self, name: str, table: Grid) -> tuple[frozenset[str], Recipe, dict[str, str]]:
        """Its headers, the corrections that apply to them, and their roles."""
        headers = frozenset(fold(column.header) for column in table.columns)
        recipe = _that_apply(self.recipe, headers) if self.groups else self.recipe
        if headers not in self._roles:
            self._roles[headers] = roles_in({name: table}, recipe)
        return headers, recipe, self._roles[headers]

    def _opened(self, name: str, content: bytes, found: Log) -> Grid:
        """A table with no dates of its own is of the day in its file's name."""
        day = day_in(Path(name).name)
        try:
            table = open_table(content, self.recipe, found)
        except Refusal as refusal:
            if not day or refusal.note.topic != About.NO_DATES:
                raise
        else:
            if not day or _is_dated(table, self._described(name, table)[2]):
                return table
        found.note(info("feed.read.named_days", About.FEED))
        return open_dated(content, day, self.recipe, found)

    def _wanted_rows(self, table: Grid, found: Log) -> Grid | None:
        """A file with none of the wanted rows is another site's."""
        try:
            return chosen_rows(table, self.recipe, found)
        except Refusal as refusal:
            if refusal.note.topic != About.NO_ROWS:
                raise
            self._no_rows = refusal.note
            return None

    def read(self) -> Reading:
        if self._no_rows and not self.groups:
            with told_safely(self.recipe, Log()):
                raise Refusal.of(self._no_rows)
        newest, *others = self.groups
        cut = self._cut()
        reading = _read_group(newest, cut - {newest.name})
        older = None
        for group in reversed(others):
            with self.needed_if_newest(group.name, is_newest=False):
                panel = _read_group(group, cut).panel
                older = merged(older, panel) if older else panel
        if older:
            try:
                reading = replace(reading, panel=merged(older, reading.panel))
            except Refusal as refusal:
                raise Refusal("feed.file.unlike", file=newest.name, cause=refusal.note) from None
        if newest.name in cut:
            reading = replace(reading, suspicion=warning("feed.unfit.open_line"))
        reading = replace(reading, ends_its_line=self._endings[newest.name])
        return reading.noting(
            *self._notes(cut & {n for g in self.groups for n in g.tables} - {newest.name})
        )

    def _cut(self) -> set[str]:
        """The files that stop in the middle of a line, unlike the others."""
        lines = {name: ends for name, ends in self._endings.items() if ends is not None}
        cut = {name for name, ends in lines.items() if not ends}
        if len(latest := {*takewhile(cut.__contains__, lines)}) > 1:  # the exporter has changed
            cut -= latest
        return cut if len(cut) < len(lines) and len(cut) <= max(1, _RARE * len(lines)) else set()

    def _notes(self, shortened: Iterable[str]) -> Iterator[Note]:
        if left_out := self._left_out:
            yield warning(
                "feed.read.left_out", About.FEED, count=len(left_out), files=left_out[:_NAMES_SHOWN]
            )
        if files := sorted(shortened)[:_NAMES_SHOWN]:
            yield info("feed.read.last_rows", About.FEED, files=files)


def _is_dated(table: Grid, roles: dict[str, str]) -> bool:
    cells = (cell for column in table.columns for cell in column.sample())
    return bool({"date", "admitted"} & {*roles}) or any(
        is_date(cell) and not is_number(cell) for cell in cells
    )


def _read_group(group: _Group, cut: set[str]) -> Reading:
    if group.reading:
        return group.reading
    tables = {
        name: table.take(slice(-1)) if name in cut and not table.turned else table
        for name, table in group.tables.items()
    }
    found = group.found
    with told_safely(group.recipe, found, group.name if len(tables) == 1 else ""), _naming_files():
        stacked = stack(
            {name: each for name, each in tables.items() if len(each)} or group.tables,
            group.recipe,
        )
        reading = Reading.of(read_table(stacked.table, group.recipe, found), group.recipe, found)
    # A column that only older files have is one that has gone.
    roles = {
        header: role for header, role in reading.roles.items() if fold(header) in group.headers
    }
    suspicion = (
        warning("feed.unfit.shorter_file", file=group.name) if stacked.is_cut_short else None
    )
    if not {*roles.values()} - {*KEY_ROLES}:
        suspicion = warning("feed.unfit.no_counts", file=group.name)
    panel = replace(reading.panel, repairs=tuple(map(_in_files, reading.panel.repairs)))
    return Reading(panel, roles, suspicion=suspicion, recipe=reading.recipe)


@contextmanager
def _naming_files() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal.of(_in_files(refusal.note)) from None


def _in_files(note: Note) -> Note:
    """The reader takes stacked files for the sheets of a workbook."""
    values = {key: _in_files(v) if isinstance(v, Note) else v for key, v in note.values.items()}
    return (
        Note("feed.file.spot", values)
        if note.topic == About.SHEET
        else replace(note, values=values)
    )


def _that_apply(recipe: Recipe, headers: frozenset[str]) -> Recipe:
    """The entry describes today's files. An older one may have had other headers."""
    columns = {
        role: header
        for role, header in recipe.columns.items()
        if not header or header.isdecimal() or fold(header) in headers
    }
    without = tuple(header for header in recipe.without if fold(header) in headers)
    is_same = recipe.complete and columns == recipe.columns
    return replace(recipe, columns=columns, without=without, complete=is_same)
