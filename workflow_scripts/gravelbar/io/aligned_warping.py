"""Resampling between grids that differ only by a shift and a whole ratio of pixel sizes.

That is the usual case, and every pixel then has the same few weights along each axis. This gives
GDAL's values in a tenth of its time.
"""

import math

from affine import Affine
from numpy.typing import NDArray

_TOLERANCE = 1e-6  # pixels


def warp_aligned(
    values: NDArray, to_source: Affine, shape: tuple[int, int], resampling: str
) -> NDArray | None:
    """(bands, *shape), or None where GDAL is needed. `to_source` maps target to source pixels.

    Unlike GDAL, it gives NaN for every pixel that draws on a NaN.
    """
    ratio = round(to_source.a)
    skew = abs(to_source.a - ratio) + abs(to_source.e - ratio) + abs(to_source.b) + abs(to_source.d)
    handled = resampling == "average" or (resampling == "cubic" and ratio == 1)
    if not handled or ratio < 1 or skew * max(shape) > _TOLERANCE:
        return None
    for axis, start, size in ((1, to_source.f, shape[0]), (2, to_source.c, shape[1])):
        first, weights = _taps(start, ratio, resampling)
        if first < 0 or first + len(weights) + (size - 1) * ratio > values.shape[axis]:
            return None
        source = values.swapaxes(1, axis)
        taps = (source[:, first + n :: ratio][:, :size] for n in range(len(weights)))
        total = next(taps) * weights[0]
        for weight, tap in zip(weights[1:], taps, strict=True):
            total += tap * weight
        values = total.swapaxes(1, axis)
    return values


def _taps(start: float, ratio: int, resampling: str) -> tuple[int, list[float]]:
    """The first source pixel under the first target pixel, and the weights from there on."""
    first = math.floor(start + _TOLERANCE)
    t = start - first
    if t < _TOLERANCE:
        return first, [1 / ratio] * ratio
    if resampling == "average":
        return first, [share / ratio for share in (1 - t, *[1] * (ratio - 1), t)]
    # Keys' (1981) cubic convolution.
    return first - 1, [
        (-(t**3) + 2 * t**2 - t) / 2,
        (3 * t**3 - 5 * t**2 + 2) / 2,
        (-3 * t**3 + 4 * t**2 + t) / 2,
        (t**3 - t**2) / 2,
    ]
