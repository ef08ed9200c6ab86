"""Gravel and water fractions of all dates on one set of pixels, a byte each."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.neighbours import neighbours_of, quarter_sources, resampled
from gravelbar.pixels import PixelSet

GRAVEL, WATER = 0, 1
MAX_PIXEL_DATES = 100_000_000  # 200 MB
_FULL, _HIDDEN = 250, 255
_FRACTIONS = np.where(np.arange(256) <= _FULL, np.arange(256) / _FULL, np.nan)

Reader = Callable[[int, PixelSet], NDArray]  # a date's (pixels, 3) fractions on its own grid


@dataclass(frozen=True, eq=False)
class Stack:
    pixels: PixelSet
    counts: NDArray  # (2, dates, pixels)

    @cached_property
    def neighbours(self) -> NDArray:
        return neighbours_of(self.pixels)

    def series(self, cover: int, members: NDArray, window: slice = slice(None)) -> NDArray:
        """(members, dates) fractions; NaN where hidden."""
        return _FRACTIONS[self.counts[cover, window][:, members].T]

    def dates_above(self, cover: int, fraction: float, window: slice) -> NDArray:
        counts = self.counts[cover, window]
        return ((counts >= fraction * _FULL) & (counts != _HIDDEN)).sum(0)

    def mean(self, cover: int, dates: NDArray) -> NDArray:
        """By pixel; NaN where none of the dates saw it."""
        sums, sightings = np.zeros((2, len(self.pixels)))
        for date in dates:
            seen = self.counts[cover, date] != _HIDDEN
            sums += self.counts[cover, date] * seen
            sightings += seen
        return sums / _FULL / np.where(sightings, sightings, np.nan)

    def hide(self, date: int, where: NDArray) -> None:
        self.counts[:, date, where] = _HIDDEN


def stacks_along(
    km: NDArray,
    pixels: PixelSet,
    grids: Mapping[str, PixelSet],
    sensors: Sequence[str],
    read: Reader,
    max_pixel_dates: int = MAX_PIXEL_DATES,
) -> Iterator[Stack]:
    """The corridor in as few stretches as fit in memory. `grids` has each sensor's pixels."""
    count = -(-len(pixels) * len(sensors) // max_pixel_dates)
    for part in np.array_split(np.argsort(km, kind="stable"), count):
        own = pixels.subset(np.isin(np.arange(len(pixels)), part))
        sources = {sensor: _sources(own, grid) for sensor, grid in grids.items()}
        counts = np.empty((2, len(sensors), len(own)), np.uint8)
        for date, sensor in enumerate(sensors):
            needed, quarters = sources[sensor]
            values = read(date, needed)[:, [0, 2]]
            values = values if quarters is None else resampled(values, quarters)
            counts[:, date] = np.nan_to_num(np.rint(values.clip(0, 1) * _FULL), nan=_HIDDEN).T
        yield Stack(own, counts)


def _sources(target: PixelSet, source: PixelSet) -> tuple[PixelSet, NDArray | None]:
    if source.grid == target.grid:
        return target, None
    needed = source.subset(np.isin(np.arange(len(source)), quarter_sources(target, source)))
    return needed, quarter_sources(target, needed)
