"""Land-cover classes. Code 0 means unobserved."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

MAX_CODE = 32_767
# forest and scrub are the reference for the forest indices, which leave out wet.
KINDS = ("forest", "scrub", "regrowth", "wet", "other")
PRESET = "krkonose"

# Paul Tol's muted scheme, for classes that were given no colour.
SPARE_COLOURS = (
    *("#DDCC77", "#CC6677", "#999933", "#AA4499", "#44AA99", "#882255", "#332288", "#88CCEE"),
    *("#777777", "#EE8866"),
)
_KIND_OF_NAME = dict.fromkeys(("forest", "conifer", "broadleaf", "mixed forest"), "forest")
_KIND_OF_NAME |= {"water": "wet", "clearing": "regrowth"}
_COLOUR_OF_NAME = {"forest": "#117733", "conifer": "#14532D", "water": "#0072B2"}


@dataclass(frozen=True)
class CoverClass:
    code: int
    name: str
    colour: str
    kind: str = "other"
    parent: int | None = None  # a subclass is trained apart, then merged into this


@dataclass(frozen=True)
class Legend:
    entries: tuple[CoverClass, ...]

    @classmethod
    def of_labels(cls, labels: Iterable[str]) -> "Legend":
        """Whole numbers keep their value as a code; names are numbered alphabetically."""
        names = sorted({label.casefold() for label in labels})
        codes = {
            name: int(name) for name in names if name.isdecimal() and 0 < int(name) <= MAX_CODE
        }
        free = (code for code in range(1, MAX_CODE) if code not in codes.values())
        entries = [
            CoverClass(
                codes.get(name) or next(free),
                name,
                _COLOUR_OF_NAME.get(name, SPARE_COLOURS[n % len(SPARE_COLOURS)]),
                _KIND_OF_NAME.get(name, "other"),
            )
            for n, name in enumerate(names)
        ]
        return cls(tuple(sorted(entries, key=lambda entry: entry.code)))

    def __getitem__(self, code: int) -> CoverClass:
        return next(entry for entry in self.entries if entry.code == code)

    @cached_property
    def classes(self) -> tuple[CoverClass, ...]:
        """Those that maps show: no subclasses."""
        return tuple(entry for entry in self.entries if entry.parent is None)

    @property
    def codes(self) -> list[int]:
        return [entry.code for entry in self.classes]

    def of_kind(self, *kinds: str) -> list[int]:
        return [entry.code for entry in self.classes if entry.kind in kinds]

    def find(self, label: str) -> int | None:
        """The code that a code or a name stands for."""
        text = label.strip().casefold()
        by_code = (entry.code for entry in self.entries if text == str(entry.code))
        by_name = (entry.code for entry in self.entries if text == entry.name.casefold())
        return next(by_code, None) or next(by_name, None)

    def label(self, code: int) -> str:
        name = self[code].name
        return name if name == str(code) else f"{name} (code {code})"

    def merged(self, labels: NDArray) -> NDArray:
        table = np.zeros(MAX_CODE + 1, labels.dtype)
        for entry in self.entries:
            table[entry.code] = entry.parent or entry.code
        return table[labels]


# Potůčková et al. (2023). The subclasses' codes and the colours are ours.
KRKONOSE = Legend(
    (
        CoverClass(100, "built-up", "#CC3311"),
        CoverClass(200, "meadow", "#EEDD88"),
        CoverClass(310, "broadleaf", "#88CC55", "forest"),
        CoverClass(320, "conifer", "#14532D", "forest"),
        CoverClass(321, "closed conifer", "#14532D", "forest", 320),
        CoverClass(322, "open conifer", "#3F7A55", "forest", 320),
        CoverClass(323, "dead conifer", "#882255"),
        CoverClass(330, "mixed forest", "#3C9A5F", "forest"),
        CoverClass(340, "transitional woodland", "#999933", "regrowth"),
        CoverClass(350, "clearing", "#EE8866", "regrowth"),
        CoverClass(400, "dwarf pine", "#77CCC0", "scrub"),
        CoverClass(401, "pure dwarf pine", "#77CCC0", "scrub", 400),
        CoverClass(402, "dwarf pine with trees", "#44AA99", "scrub", 400),
        CoverClass(500, "peat bog", "#AA88CC", "wet"),
        CoverClass(600, "rock", "#666666"),
        CoverClass(700, "water", "#0072B2", "wet"),
    )
)
