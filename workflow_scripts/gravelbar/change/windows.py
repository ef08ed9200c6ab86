"""Moving-window statistics on a pixel set, from the valid pixels alone."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.pixels import PixelSet

MIN_WINDOW_PIXELS = 4


def moving_mean(pixels: PixelSet, values: NDArray, size: int) -> NDArray:
    return pixels.filter(lambda image: _mean(image, size), values.astype(float), size // 2)


def block_mean(pixels: PixelSet, values: NDArray, size: int) -> NDArray:
    """Each pixel takes the mean of the size × size block that it lies in."""
    keys = (pixels.rows // size).astype(np.int64) * pixels.grid.width + pixels.cols // size
    blocks, valid = np.unique(keys, return_inverse=True)[1], np.isfinite(values)
    sums = np.bincount(blocks, np.where(valid, values, 0))
    return np.where(valid, (sums / np.maximum(np.bincount(blocks, valid), 1))[blocks], np.nan)


def neighbourhood_correlation(
    pixels: PixelSet, before: NDArray, after: NDArray, size: int
) -> NDArray:
    """(pixels, 3): r, slope and intercept of `after` on `before`; NaN in a constant window."""

    def regress(image: NDArray) -> NDArray:
        valid = np.isfinite(image).all(-1)
        x, y = np.where(valid, np.moveaxis(image, -1, 0), np.nan)
        mean_x, mean_y, xx, yy, xy = (_mean(v, size) for v in (x, y, x * x, y * y, x * y))
        var_x, var_y, covariance = xx - mean_x**2, yy - mean_y**2, xy - mean_x * mean_y
        usable = (var_x > 1e-12 * xx) & (var_y > 1e-12 * yy)
        usable &= _sum(valid.astype(float), size) >= MIN_WINDOW_PIXELS
        var_x = np.where(usable, var_x, np.nan)
        slope = covariance / var_x
        r = np.clip(covariance / np.sqrt(var_x * var_y), -1, 1)
        return np.dstack([r, slope, mean_y - slope * mean_x]).astype(np.float32)

    return pixels.filter(regress, np.column_stack([before, after]).astype(float), size // 2)


def _mean(image: NDArray, size: int) -> NDArray:
    valid = np.isfinite(image)
    counts = np.where(valid, _sum(valid.astype(float), size), np.nan)
    return _sum(np.where(valid, image, 0), size) / counts


def _sum(image: NDArray, size: int) -> NDArray:
    # Not a running sum, whose rounding would make equal windows differ.
    height, width = image.shape
    wide = np.pad(image, size // 2)
    rows = np.add.reduce([wide[n : n + height] for n in range(size)])
    return np.add.reduce([rows[:, n : n + width] for n in range(size)])
