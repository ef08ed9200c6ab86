"""Changed pixels as polygons, by transition and level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.change.fractions import LEVELS, TRANSITIONS, FractionChange
from gravelbar.change.regions import label_alike, neighbour_table, padded, region_polygons
from gravelbar.features import Features


@dataclass(frozen=True, eq=False)
class Patches:
    change: FractionChange
    neighbours: NDArray
    labels: NDArray  # each pixel's patch, or -1

    @classmethod
    def of(cls, change: FractionChange, min_area_m2: float) -> "Patches":
        neighbours = neighbour_table(change.pixels)
        codes = np.where(change.level > 0, change.transition * len(LEVELS) + change.level, 0)
        labels = label_alike(neighbours, codes)
        kept = np.bincount(labels[labels >= 0]) * change.pixels.grid.resolution**2 >= min_area_m2
        numbers = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
        return cls(change, neighbours, padded(numbers, -1)[labels])

    def features(self) -> Features:
        change, grid = self.change, self.change.pixels.grid
        members = np.flatnonzero(self.labels >= 0)
        labels = self.labels[members]
        first = members[np.unique(labels, return_index=True)[1]]
        counts = np.bincount(labels)
        moved = np.bincount(labels, change.flows[members, change.transition[members]])
        old, new = np.array(TRANSITIONS)[change.transition[first]].T
        attributes = {
            "from_class": old,
            "to_class": new,
            "level": np.array(LEVELS)[change.level[first]],
            "area_m2": counts * float(grid.resolution**2),
            "changed_m2": np.round(moved * float(grid.resolution**2), 1),
            "significant_share": (np.bincount(labels, change.significant[members]) / counts).round(
                3
            ),
        }
        return Features(region_polygons(change.pixels, self.labels), grid.crs, attributes)

    def middles(self, among: NDArray) -> NDArray:
        """One pixel in the middle of each real patch, none touching another, large patches first.

        Only pixels where `among` is true are chosen.
        """
        members = np.flatnonzero((self.labels >= 0) & (self.change.level == 2) & among)
        if not len(members):
            return members
        labels = self.labels[members]
        counts = np.bincount(labels)
        off_centre = sum(
            (place[members] - np.bincount(labels, place[members])[labels] / counts[labels]) ** 2
            for place in (self.change.pixels.rows, self.change.pixels.cols)
        )
        # A crescent's centroid lies outside it, so being surrounded comes first.
        surrounded = (padded(self.labels, -1)[self.neighbours[members]] == labels[:, None]).sum(1)
        order = np.lexsort((np.asarray(off_centre), -surrounded, labels, -counts[labels]))
        chosen = np.zeros(len(self.labels) + 1, bool)
        for pixel in members[order[np.diff(labels[order], prepend=-1) != 0]]:
            chosen[pixel] = not chosen[self.neighbours[pixel]].any()
        return np.flatnonzero(chosen)
