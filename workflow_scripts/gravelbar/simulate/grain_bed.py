"""A close photo of a bed of shaded pebbles whose sizes are known."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gravelbar.grain_size import ellipses

_COVER = 0.62  # about as much as random packing reaches
_TRIES = 40
_MATRIX_COLOUR = np.array([78, 70, 58], np.float32)


def draw_bed(
    rng: np.random.Generator, side_px: int, median_px: float, sorting: float
) -> tuple[NDArray, NDArray]:
    """An RGB photo and its grains, whose b-axes are log-normal with this SD of the logarithm."""
    shape = side_px, side_px
    mean_area = np.pi / 4 * 1.4 * median_px**2 * np.exp(2 * sorting**2)
    grains = np.empty(int(_COVER * side_px**2 / mean_area), ellipses.ELLIPSE)
    grains["b"] = np.sort(median_px * rng.lognormal(0, sorting, len(grains)))[::-1]
    grains["a"] = grains["b"] * rng.uniform(1.05, 1.75, len(grains))
    image = _MATRIX_COLOUR * (1 + 0.18 * rng.standard_normal((*shape, 1), np.float32))
    taken, placed = np.zeros(shape, bool), np.zeros(len(grains), bool)
    for index, grain in enumerate(grains):
        for _ in range(_TRIES):
            grain["row"], grain["col"], grain["angle"] = rng.random(3) * (side_px, side_px, np.pi)
            if taken[int(grain["row"]), int(grain["col"])]:
                continue
            window, radii = ellipses.footprint(grain, shape)
            if not (taken[window] & (radii < 0.9)).any():
                taken[window] |= radii < 1
                _paint(rng, image[window], radii)
                placed[index] = True
                break
    image = ndimage.gaussian_filter(image, (0.7, 0.7, 0)) + rng.normal(0, 2, image.shape)
    return image.clip(0, 255).astype(np.uint8), grains[placed]


def _paint(rng: np.random.Generator, image: NDArray, radii: NDArray) -> None:
    colour = rng.uniform(85, 215) * (1 + rng.normal(0, 0.05) * np.array([1, 0, -1]))
    dome = np.sqrt((1 - radii).clip(0))
    light = 0.62 + 0.38 * dome + 0.05 * rng.standard_normal(radii.shape)
    image[(radii >= 1) & (radii < 1.2)] *= 0.7
    image[radii < 1] = light[radii < 1, None] * colour
