"""Which of a mosaic's pixels are bare sediment."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gravelbar.indices import compute_index, normalised_difference

BARE, WATER, VEGETATION, EXCLUDED, NO_DATA = range(5)
COVER_NAMES = ("bare", "water", "vegetation", "masked ground", "no data")
# One coloured pebble or shadow is neither a plant nor a pool, so blocks of pixels are judged.
BLOCK_PX = 4


class Patch(NamedTuple):
    bands: dict[str, NDArray]  # 0–255, NaN where the ground is not bare
    cover: NDArray
    picture: NDArray  # (3, height, width) uint8, unmasked


def sees_water(bands: Collection[str]) -> bool:
    return {"green", "nir"} <= set(bands)


def sees_vegetation(bands: Collection[str]) -> bool:
    return {"red", "nir"} <= set(bands) or {"red", "green", "blue"} <= set(bands)


def classify_cover(
    bands: Mapping[str, NDArray], vegetation_above: float | None, water_above: float | None
) -> NDArray:
    """The cover of each pixel, for bands whose sides are multiples of BLOCK_PX."""
    sums = {name: _block_sums(band) for name, band in bands.items()}
    cover = np.full(next(iter(sums.values())).shape, BARE, np.uint8)
    if water_above is not None and sees_water(bands):
        cover[compute_index("ndwi", sums) > water_above] = WATER
    if vegetation_above is not None and sees_vegetation(bands):
        if "nir" in bands:
            greenness = compute_index("ndvi", sums)
        else:
            greenness = 2 * normalised_difference(2 * sums["green"], sums["red"] + sums["blue"])
        cover[greenness > vegetation_above] = VEGETATION
    return cover.repeat(BLOCK_PX, 0).repeat(BLOCK_PX, 1)


def _block_sums(band: NDArray) -> NDArray:
    rows = band.reshape(-1, BLOCK_PX, band.shape[1]).sum(1)
    return np.add.reduce([rows[:, start::BLOCK_PX] for start in range(BLOCK_PX)])
