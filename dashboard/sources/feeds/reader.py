"""Reads a feed afresh, through the same reader as an upload."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from dashboard.history.packing import Contents
from dashboard.reading.guess.clock import with_zone_of
from dashboard.reading.log import Log
from dashboard.reading.reader import exported_at
from dashboard.reading.recipe import Recipe
from dashboard.sources.feeds import dropped
from dashboard.sources.feeds.database import run_query
from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.named_days import day_in
from dashboard.sources.feeds.pattern import read_pattern
from dashboard.sources.feeds.privacy import told_safely
from dashboard.sources.feeds.reading import Reading, ends_its_line
from dashboard.sources.files import read_file
from dashboard.topics import About
from models.core.notes import Note, Refusal, info

_COLUMNS_SHOWN = 12


def read_feed(feed: Feed, megabytes: float, saved: Contents | None = None) -> Reading:
    """By the `saved` recipe, unless the entry has dropped a correction since."""
    recipe = with_zone_of(feed.calendar, feed.recipe)
    if saved and saved.entry.overridden(feed.recipe) == feed.recipe:
        recipe = saved.recipe.overridden(recipe)
    feed = replace(feed, recipe=recipe)
    if not feed.path:
        reading = _read(run_query(feed, megabytes), feed.recipe)
        reading = replace(reading, panel=exported_at(datetime.now(), reading.panel, feed.recipe))
        return reading.noting(info("feed.read.query", About.FEED), *_columns(reading))
    listing = dropped.settled(feed)
    try:
        reading = _read_files(list(listing), feed.recipe, megabytes)
    finally:
        if dropped.stamps_of(listing) != listing:
            raise Refusal("feed.file.being_written", file=next(iter(listing)).name)
    exported = datetime.fromtimestamp(max(changed for *_, changed in listing.values()) / 1e9)
    panel = exported_at(exported, reading.panel, feed.recipe)
    return replace(reading, panel=panel, mark=dropped.mark_of(listing))


def _read_files(paths: list[Path], recipe: Recipe, megabytes: float) -> Reading:
    name = paths[0].name
    if len(paths) > 1 or day_in(name):
        reading = read_pattern(paths, recipe, megabytes)
    else:
        with told_safely(recipe, Log(), name):
            content = dropped.content_of(paths[0], megabytes)
        reading = replace(_read(content, recipe, name), ends_its_line=ends_its_line(content))
    code = "feed.read.file" if len(paths) == 1 else "feed.read.files"
    return reading.noting(info(code, About.FEED, count=len(paths), file=name), *_columns(reading))


def _columns(reading: Reading) -> list[Note]:
    """Nobody sees a preview of a feed."""
    columns = [
        info("feed.read.column", column=header, role=info(f"own.role.{role}"))
        for header, role in reading.roles.items()
    ]
    return (
        [info("feed.read.columns", About.FEED, columns=columns)]
        if 0 < len(columns) <= _COLUMNS_SHOWN
        else []
    )


def _read(content: bytes, recipe: Recipe, name: str = "") -> Reading:
    found = Log()
    with told_safely(recipe, found, name):
        return Reading.of(read_file(content, recipe, found, name), recipe, found)
