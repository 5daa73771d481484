"""The files that a feed's path names, newest first, once nothing is writing to them."""

import glob
import hashlib
import time
from collections.abc import Iterable
from pathlib import Path

from dashboard.reading.limits import check_bytes
from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.named_days import day_in
from dashboard.sources.stamps import Stamp, stamp_of
from models.core.notes import Refusal

QUIET_SECONDS = 1.0
MOST_FILES = 5000
_MOST_WAITS = 5
_UNFINISHED = {".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".bak", ".lock"}

Listing = dict[Path, Stamp]


def listed(feed: Feed) -> Listing:
    pattern = str(Path(feed.path).expanduser())
    paths = [feed.folder / pattern]
    if not paths[0].is_file():
        names = glob.glob(pattern, root_dir=feed.folder, recursive=True)  # noqa: PTH207
        paths = [path for name in names if _is_an_export(path := feed.folder / name)]
    stamps = stamps_of(paths)
    order = sorted(stamps, key=lambda path: (stamps[path][2], path), reverse=True)
    # Copying or restoring files changes their times, but not their names.
    days = {path: day for path in order if (day := day_in(path.name))}
    if len(days) == len(order):
        order.sort(key=days.__getitem__, reverse=True)
    return {path: stamps[path] for path in order}


def stamps_of(paths: Iterable[Path]) -> Listing:
    return {path: stamp for path in paths if (stamp := stamp_of(path))}


def mark_of(listing: Listing) -> str:
    """Changes whenever a file does. Inodes are left out: two machines number a share's apart."""
    about = [(str(path), *stamp[1:]) for path, stamp in listing.items()]
    return hashlib.sha256(repr(about).encode()).hexdigest()[:16]


def settled(feed: Feed) -> Listing:
    for _ in range(_MOST_WAITS):
        if not (listing := listed(feed)):
            raise Refusal("feed.file.missing", path=Path(feed.path).name)
        if len(listing) > MOST_FILES:
            raise Refusal("feed.file.too_many", most=MOST_FILES)
        newest, stamp = max(listing.items(), key=lambda each: each[1][2])
        quiet = time.time() - stamp[2] / 1e9  # below 0 if a file server's clock is ahead
        time.sleep(min(max(QUIET_SECONDS - quiet, 0), QUIET_SECONDS))
        if listed(feed) == listing:
            return listing
    raise Refusal("feed.file.being_written", file=newest.name)


def content_of(path: Path, megabytes: float) -> bytes:
    try:
        check_bytes(path.stat().st_size, megabytes)
        return path.read_bytes()
    except OSError as error:
        raise Refusal("feed.file.unreadable", cause=error.strerror) from None


def _is_an_export(path: Path) -> bool:
    """Not Excel's lock file, nor what a program writes before it gives the file its name."""
    is_temporary = path.name.startswith(("~", ".")) or path.name.endswith("~")
    return not (is_temporary or _UNFINISHED & {*map(str.lower, path.suffixes)}) and path.is_file()
