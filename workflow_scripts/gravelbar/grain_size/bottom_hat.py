"""Grains as what lies between dark interstices, after Graham et al. (2005)."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.filters import apply_hysteresis_threshold
from skimage.morphology import reconstruction
from skimage.segmentation import watershed

from gravelbar.grain_size import ellipses

_WIDEST_GAP_PX = 31
_GAP_PERCENTILES = (65, 97)  # an interstice passes the first, and somewhere the second
_NECK_PX = 2.0  # two grains are split where the outline narrows by this much
_TILE, _HALO = 1280, 384


def bottom_hat_grains(photo: NDArray) -> NDArray:
    found = []
    for tile, (top, left), owns in ellipses.tiles(photo, _TILE, _HALO):
        grains = ellipses.from_labels(_split(~_interstices(tile.mean(2).astype(np.uint8))))
        grains = grains[owns(grains)]
        grains["row"] += top
        grains["col"] += left
        found.append(grains)
    return np.concatenate(found)


def _interstices(grey: NDArray) -> NDArray:
    depth = ndimage.black_tophat(ndimage.median_filter(grey, 3), _WIDEST_GAP_PX)
    low, high = np.percentile(depth, _GAP_PERCENTILES)
    # Half a level lower, or nothing would pass where the gaps are all alike.
    return apply_hysteresis_threshold(depth, max(low - 0.5, 0), max(high - 0.5, 0))


def _split(grains: NDArray) -> NDArray:
    if grains.all():
        return np.zeros(grains.shape, int)
    distance = ndimage.distance_transform_edt(grains).astype(np.float32)
    flattened = reconstruction(distance - _NECK_PX, distance)
    lowered = reconstruction(flattened - 0.01, flattened)
    cores = ndimage.label((flattened - lowered > 0.005) & grains, np.ones((3, 3)))[0]
    return watershed(-distance, cores, mask=grains)
