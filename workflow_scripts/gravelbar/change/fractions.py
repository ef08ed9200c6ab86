"""The difference between two dates' fractions (Stančič 2022), and what turned into what."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.change.regions import padded
from gravelbar.endmembers import CLASSES
from gravelbar.pixels import PixelSet

TRANSITIONS = tuple(permutations(CLASSES, 2))
LOSER, GAINER = np.array(list(permutations(range(len(CLASSES)), 2))).T
LEVELS = ("none", "possible", "real")
# 0.7 − 0.4 is just under 0.3 in floating point.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Criteria:
    possible: float = 0.1
    real: float = 0.3
    confidence: float = 0.95

    def level(self, difference: NDArray) -> NDArray:
        """An index into `LEVELS`, negative for a loss."""
        size = np.abs(difference) + _ROUNDING
        level = (size >= self.possible).astype(np.int8) + (size >= self.real)
        return np.where(difference < 0, -level, level)

    @property
    def critical_z(self) -> float:
        return NormalDist().inv_cdf((1 + self.confidence) / 2)


@dataclass(frozen=True, eq=False)
class FractionChange:
    pixels: PixelSet
    difference: NDArray  # (pixels, classes), after − before; NaN unless both dates saw the pixel
    sd: NDArray  # of the difference
    criteria: Criteria

    @classmethod
    def between(
        cls,
        pixels: PixelSet,
        fractions: tuple[NDArray, NDArray],
        sds: tuple[NDArray, NDArray],
        criteria: Criteria,
    ) -> "FractionChange":
        return cls(pixels, fractions[1] - fractions[0], np.hypot(*sds), criteria)

    @cached_property
    def observed(self) -> NDArray:
        return np.isfinite(self.difference).all(1)

    @cached_property
    def z(self) -> NDArray:
        return self.difference / np.maximum(self.sd, _ROUNDING)

    @cached_property
    def flows(self) -> NDArray:
        """(pixels, transitions): the share of the pixel that passed from one class to another.

        Of three classes only one loses or only one gains, so the net flows are unique.
        """
        difference = np.nan_to_num(self.difference)
        gains, losses = np.maximum(difference, 0), np.maximum(-difference, 0)
        moved = np.maximum(gains.sum(1, keepdims=True), _ROUNDING)
        return losses[:, LOSER] * gains[:, GAINER] / moved

    @cached_property
    def transition(self) -> NDArray:
        """Each pixel's largest flow."""
        return self.flows.argmax(1)

    @cached_property
    def level(self) -> NDArray:
        """That of the class which changed most."""
        return np.abs(self.criteria.level(self.difference)).max(1)

    @cached_property
    def significant(self) -> NDArray:
        """Whether the class which changed most did so by more than its uncertainty allows."""
        largest = np.abs(np.nan_to_num(self.difference)).argmax(1)
        return np.abs(self.z[np.arange(len(largest)), largest]) >= self.criteria.critical_z

    def transition_areas(self) -> list[dict[str, Any]]:
        """Hectares of each flow, summed over the pixels that meet each criterion."""
        chosen = {
            "possible_ha": self.level >= 1,
            "real_ha": self.level == 2,
            "significant_ha": self.significant,
            "real_significant_ha": (self.level == 2) & self.significant,
        }
        hectares = self.pixels.grid.pixel_ha
        sums = {name: self.flows[where].sum(0, float) * hectares for name, where in chosen.items()}
        return [
            {"from_class": old, "to_class": new} | {name: areas[n] for name, areas in sums.items()}
            for n, (old, new) in enumerate(TRANSITIONS)
        ]


def regrid(values: NDArray, source: PixelSet, target: PixelSet) -> NDArray:
    """Area-weighted means on another pixel size; NaN where any part of a pixel is missing."""
    if source is target:
        return values
    size = target.grid.resolution
    common = math.gcd(round(size), round(source.grid.resolution))
    offsets = np.arange((common - size) / 2, size / 2, common)
    x, y = target.centres()
    values = padded(values, np.nan)
    total = sum(values[source.find_points(x + dx, y + dy)] for dx, dy in product(offsets, offsets))
    return np.asarray(total) / len(offsets) ** 2
