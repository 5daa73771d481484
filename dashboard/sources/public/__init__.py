"""Every source, in the order of menus. Each is imported when first used, as it brings pandas."""

from collections.abc import Iterator, Mapping
from collections.abc import Set as AbstractSet
from importlib import import_module
from typing import TYPE_CHECKING

from dashboard.panel.places import fold

if TYPE_CHECKING:
    from dashboard.sources.public.source import Source

# Each source's module, and columns of which each of its layouts requires one. A user's file that
# has none of them is not shown to that source.
TELLTALES = {
    "demo-hospital": (),
    "belgium": ("TOTAL_IN", "AGEGROUP", "TESTS_ALL"),
    "france": ("hosp", "incid_hosp"),
    "germany": ("behandlungsgruppe",),
    "jhu": ("Country/Region",),
    "europe": ("survtype",),
    "france-emergency": ("sursaud_cl_age_gene", "Classe d'âge"),
    "usa": ("totalconfflunewadm", "totalconfc19newadm", "totalconfrsvnewadm"),
    "demo": (),
}


class _Sources(Mapping[str, "Source"]):
    def __getitem__(self, name: str) -> "Source":
        if name not in self:
            raise KeyError(name)
        source: Source = import_module(f"{__name__}.{name.replace('-', '_')}").SOURCE
        return source

    def __contains__(self, name: object) -> bool:
        return name in TELLTALES

    def __iter__(self) -> Iterator[str]:
        return iter(TELLTALES)

    def __len__(self) -> int:
        return len(TELLTALES)

    def with_any(self, columns: AbstractSet[str]) -> Iterator["Source"]:
        """The sources that could have published a file with these folded column names."""
        return (self[name] for name, own in TELLTALES.items() if columns & set(map(fold, own)))


SOURCES = _Sources()
