"""A bar in 3 cm imagery, with patches of sand, bushes, water and sieved plots.

Grains are not drawn. Each size class adds noise as wide as its grains, in proportion to the ground
that it covers and weakened by how many of its grains a pixel averages.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import ndtr

from gravelbar.grain_size.distributions import sphere_grams
from gravelbar.grid import Grid
from gravelbar.simulate.noise import generator, smooth_field
from gravelbar.study.grain_survey import GrainSimulation

PIXEL_M = 0.03
BANDS = ("red", "green", "blue", "nir")
GRAVEL, SAND, WATER, VEGETATION = range(4)
SIEVES_MM = np.round(2 ** np.arange(0.5, 8, 0.5), 2)
_COLOURS = np.array(
    [(150, 145, 135, 140), (172, 162, 140, 165), (52, 78, 84, 22), (58, 84, 46, 175)], np.float32
)
_GRAIN_CONTRAST = 0.2  # SD of the brightness of single grains and their shadows
_SENSOR_NOISE = 1.1
_GRAINS_PER_PLOT = 1500


class SimulatedBar:
    def __init__(self, settings: GrainSimulation) -> None:
        self.settings = settings
        width = round(settings.length_m / PIXEL_M)
        self.grid = Grid("EPSG:32633", 390_000, 5_120_000, PIXEL_M, width // 2, width)
        rows, cols = np.indices(self.grid.shape, np.float32, sparse=True)
        along, across = 2 * cols / width - 1, 4 * rows / width - 1
        height = 1 - (along / 0.95) ** 2 - (across / 0.88) ** 2 + 0.05 * self._field(9, "shore")
        self.cover = np.full(self.grid.shape, GRAVEL, np.uint8)
        self.cover[self._field(7, "sand") + 0.9 * along > 0.85] = SAND
        self.cover[self._field(2.5, "bushes") + height > 2.6] = VEGETATION
        self.cover[height < 0] = WATER
        # Bars fine downstream.
        self.d50_mm = 9 * np.exp(0.25 * self._field(8, "size") - 0.4 * along)
        self.sorting = 0.55 + 0.04 * self._field(10, "sorting")

    def image(self) -> NDArray:
        """(BANDS, height, width) uint8."""
        rng = generator(self.settings.seed, "texture")
        texture = np.zeros(self.grid.shape, np.float32)
        median_by_area = np.log(self.d50_mm) + 2 * self.sorting**2
        for low, high in pairwise(2.0 ** np.arange(1, 9)):
            finer = [ndtr((float(np.log(e)) - median_by_area) / self.sorting) for e in (low, high)]
            size_px = float(np.sqrt(low * high)) / (1000 * PIXEL_M)
            noise = rng.standard_normal(self.grid.shape, np.float32)
            if size_px > 1:
                noise = ndimage.gaussian_filter(noise, size_px / 3)
            strength = np.sqrt((finer[1] - finer[0]).clip(0)) * min(size_px, 1)
            texture += strength * noise / noise.std()
        texture *= np.array([1, 0.03, 0.02, 1.2], np.float32)[self.cover]
        # Damp ground and uneven light change the brightness, and with it the texture.
        light = (1 + _GRAIN_CONTRAST * texture) * (1 + 0.07 * self._field(4, "damp"))
        bands = np.empty((len(BANDS), *self.grid.shape), np.uint8)
        for band, colours in zip(bands, _COLOURS.T, strict=True):
            sharp = ndimage.gaussian_filter(colours[self.cover] * light, 0.6)
            noise = _SENSOR_NOISE * rng.standard_normal(self.grid.shape, np.float32)
            band[:] = np.rint(sharp + noise).clip(1, 254)
        return bands

    def sites(self, kind: int, count: int) -> NDArray:
        """(count, 2) rows and columns, well inside patches of one kind and apart if they can be."""
        step = 10
        depth = ndimage.distance_transform_edt(self.cover[::step, ::step] == kind)
        inner = np.argwhere(depth >= min(4, depth.max() / 2 + 0.1))
        rng = generator(self.settings.seed, f"sites {kind}")
        return step * inner[rng.permutation(len(inner))[:count]]

    def sieve(self, row: int, col: int) -> list[dict[str, Any]]:
        """A plot's classes: the fine ones weighed, those from 8 mm weighed and counted."""
        rng = generator(self.settings.seed, f"plot {row} {col}")
        # A plot differs a little from its surroundings.
        median = self.d50_mm[row, col] * rng.lognormal(0, 0.05)
        b_mm = median * rng.lognormal(0, self.sorting[row, col], _GRAINS_PER_PLOT)
        sieve = np.searchsorted(SIEVES_MM, b_mm, "right") - 1
        return [
            {
                "sieve_mm": size,
                "weight_g": round(0.9 * sphere_grams(b_mm[sieve == index]).sum(), 2),
                "count": np.count_nonzero(sieve == index) if size >= 8 else None,
            }
            for index, size in enumerate(SIEVES_MM[: sieve.max() + 1])
        ]

    def _field(self, scale_m: float, purpose: str) -> NDArray:
        return smooth_field(self.grid, scale_m, self.settings.seed, purpose)
