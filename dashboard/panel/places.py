"""Places, and the tree that they form: a whole, any regions, and the parts that they add up."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

OUR_TOTAL, ONLY_PLACE = "Total", "Hospital"  # for a whole that a file does not name
_LEVELS_OF_FILES = ("total", "group", "place")


def fold(name: str) -> str:
    """A name without its case, accents, spaces or punctuation, for matching."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[\W_]", "", "".join(c for c in plain if not unicodedata.combining(c)))


@dataclass(frozen=True)
class Place:
    """`level` groups places in menus. The places marked `is_part` make up the whole, once.

    A part lies directly under the whole, unless it names a `parent`. A place that is `added` is a
    sum of ours that a user's file does not hold.
    """

    name: str
    level: str
    population: float | None = None
    aliases: tuple[str, ...] = ()
    is_part: bool = False
    added: bool = False
    parent: str | None = None

    @property
    def is_named_by_us(self) -> bool:
        """Only such a name may be translated. A user's ward keeps the name in their file."""
        return self.level not in _LEVELS_OF_FILES or self.name in (OUR_TOTAL, ONLY_PLACE)


class SimulatedPlace(Place):
    """It has the levels of a user's file, but a name of ours."""

    @property
    def is_named_by_us(self) -> bool:
        return True


class Tree:
    """Countries have no `whole`. A place that is neither a part nor above one stands aside."""

    def __init__(self, places: Sequence[Place]) -> None:
        self.parts = [place for place in places if place.is_part]
        first, named = places[0], {place.name: place for place in places}
        is_whole = not first.is_part and (bool(self.parts) or first.level == "total")
        self.whole = first if is_whole and len(places) > 1 else None
        self._parents = {p: named[p.parent] for p in self.parts if p.parent and p.parent in named}
        if self.whole:
            tops = {self._parents.get(part, part) for part in self.parts}
            self._parents |= {place: self.whole for place in places if place in tops}

    def above(self, place: Place) -> list[Place]:
        """The places whose counts include this one's, the nearest first."""
        parent = self._parents.get(place)
        return [parent, *self.above(parent)] if parent else []

    def children(self, place: Place) -> list[Place]:
        return [] if place.is_part else [c for c, above in self._parents.items() if above == place]

    def parts_of(self, place: Place) -> list[Place]:
        if place.is_part:
            return []
        return self.parts if place == self.whole else self.children(place)
