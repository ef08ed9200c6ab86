"""Image objects as a table, and their five feature groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.grid import Grid
from gravelbar.riverscape.classes import Named


@dataclass(frozen=True, eq=False)
class Objects:
    """Row i is the object whose id in the raster is i + 1."""

    grid: Grid
    groups: dict[str, dict[str, NDArray]]  # features, by group and name
    parents: NDArray  # ids in the level above; 0 without one
    boxes: NDArray  # top, bottom, left and right, in pixels
    centres: NDArray  # x and y
    pairs: NDArray  # the rows of two neighbours
    shared_m: NDArray  # the length of their common border
    contacts: NDArray  # x and y of its middle

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def area_m2(self) -> NDArray:
        return self.groups["geometry"]["area_m2"].astype(float)

    @property
    def columns(self) -> dict[str, NDArray]:
        return {name: values for group in self.groups.values() for name, values in group.items()}

    def features(self, groups: Sequence[str]) -> NDArray:
        """(objects, features) of those groups that exist."""
        return np.column_stack([v for name in groups for v in self.groups.get(name, {}).values()])

    def areas_by(self, codes: NDArray, legend: type[Named], column: str) -> list[dict[str, Any]]:
        """Table rows of each class's area."""
        hectares = np.bincount(codes, self.area_m2, len(legend) + 1) / 10_000
        return [
            {column: member.key, "code": member.value}
            | {"area_ha": hectares[member], "share": hectares[member] / hectares.sum()}
            for member in legend
        ]
