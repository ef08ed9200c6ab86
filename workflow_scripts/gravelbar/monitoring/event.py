"""A lasting change of gravel, with its place, dates, area and outline."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Event:
    """Dates are indices of the timeline."""

    zone: int
    last_before: int
    first_after: int
    area_change_ha: float
    confidence: float
    outline: Any
    test: str  # patch, site or two_sd

    @property
    def kind(self) -> str:
        return "removal" if self.area_change_ha < 0 else "deposition"

    def coincides(self, other: "Event") -> bool:
        return self.last_before < other.first_after and other.last_before < self.first_after
