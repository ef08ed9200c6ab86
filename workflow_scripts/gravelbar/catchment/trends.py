"""Trends of pixels, and trajectories of groups of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

MIN_TREND_YEARS = 3


def slopes(years: NDArray, values: NDArray) -> NDArray:
    """Least-squares change per calendar year of (years, pixels) values, which may have gaps."""
    seen = np.isfinite(values)
    count = seen.sum(0)
    time = np.where(seen, (years - years.mean())[:, None], 0).astype(np.float32)
    time = (time - time.sum(0) / np.maximum(count, 1).astype(np.float32)) * seen
    spread = np.where(count >= MIN_TREND_YEARS, np.square(time).sum(0), np.nan)
    return (time * np.where(seen, values, 0)).sum(0) / spread


class GroupMeans:
    """Each layer's mean by group and year over the pixels that have it, added up part by part."""

    def __init__(self, groups: Sequence[str], years: list[int], layers: Sequence[str]) -> None:
        self._groups, self._years, self._layers = groups, years, layers
        self._sums, self._counts = np.zeros((2, len(layers), len(groups), len(years)))

    def add(self, year: int, layers: Mapping[str, NDArray], members: Sequence[Any]) -> None:
        """`members` indexes each group's pixels in the layers."""
        for name, values in layers.items():
            seen = np.isfinite(values)
            known = np.where(seen, values, 0)
            at = self._layers.index(name), slice(None), self._years.index(year)
            self._sums[at] += [known[own].sum(dtype=float) for own in members]
            self._counts[at] += [np.count_nonzero(seen[own]) for own in members]

    def means(self, layer: str) -> NDArray:
        """(groups, years)."""
        n = self._layers.index(layer)
        return self._sums[n] / np.where(self._counts[n] > 0, self._counts[n], np.nan)

    def rows(self, heading: str) -> Iterator[dict[str, Any]]:
        means = {layer: self.means(layer) for layer in self._layers}
        for g, group in enumerate(self._groups):
            for t, year in enumerate(self._years):
                row = {heading: group, "year": year, "pixels": int(self._counts[:, g, t].max())}
                yield row | {layer: values[g, t] for layer, values in means.items()}
