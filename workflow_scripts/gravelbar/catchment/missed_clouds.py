"""Cloud and shadow that a provider's mask missed, found by comparing a season's dates.

With two or three dates a percentile alone would blend them in. The cloud test follows
Hagolle et al. (2010): cloud brightens the blue, while drying or harvest brightens the red more.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

CLOUD_BLUE_RISE = 0.03
GROUND_RED_PER_BLUE = 1.5
WHITE_BLUE = 0.18
WHITE_BLUE_PER_RED = 0.9
SHADOW_SHARE = 0.6  # of the usual infrared reflectance
SHADOW_MIN_DROP = 0.04


def without_missed_clouds(stack: NDArray, bands: Sequence[str], buffer_px: int) -> NDArray:
    """A (dates, bands, height, width) stack with NaN under them."""
    layers = dict(zip(bands, np.moveaxis(stack, 1, 0), strict=True))
    seen, red = np.isfinite(layers["red"]), layers["red"]
    blue = layers.get("blue", layers.get("green", red))
    cloud = _cloud(blue, red)
    shadow = np.ones_like(seen)
    for infrared in (layers[name] for name in ("nir", "swir1") if name in layers):
        usual = _ranked(np.where(cloud, np.nan, infrared), upper=True)
        shadow &= (infrared < SHADOW_SHARE * usual) & (infrared < usual - SHADOW_MIN_DROP)
    found = _patches(cloud | shadow, seen, buffer_px)
    # The comparison alone never takes a pixel's last date.
    hidden = np.where((seen & ~found).any(0), found, cloud | shadow)
    hidden &= (seen & ~hidden).any(0)
    if blue is not red:
        white = (blue > WHITE_BLUE) & (blue > WHITE_BLUE_PER_RED * red)
        # White ground is white on a second date too, and about as bright.
        white &= (blue < np.fmin.reduce(blue) + 2 * CLOUD_BLUE_RISE).sum(0) < 2
        hidden |= _patches(white, seen, buffer_px)
    return np.where(hidden[:, None], np.float32(np.nan), stack)


def _patches(masks: NDArray, seen: NDArray, buffer_px: int) -> NDArray:
    """With a buffer, and without specks: those are roofs and shifted edges."""
    if not masks.any():
        return masks
    return _spread(~_spread(~masks & seen, 1) & seen, 1 + buffer_px)


def _cloud(blue: NDArray, red: NDArray) -> NDArray:
    darkest = np.where(np.isnan(blue), np.inf, blue).argmin(0)[None]
    blue_rise, red_rise = (band - np.take_along_axis(band, darkest, 0) for band in (blue, red))
    cloud = (blue_rise > CLOUD_BLUE_RISE) & (red_rise < GROUND_RED_PER_BLUE * blue_rise)
    # Where most of many dates agree, the darkest is the odd one: a shadow, or a flood.
    many = (np.isfinite(blue).sum(0) >= 5) & (blue < _ranked(blue, upper=False) + CLOUD_BLUE_RISE)
    return cloud & ~many


def _ranked(values: NDArray, upper: bool) -> NDArray:
    """Each pixel's upper median, or else its lower quartile."""
    count = np.isfinite(values).sum(0, keepdims=True)
    return np.take_along_axis(np.sort(values, 0), count // (2 if upper else 4), 0)


def _spread(masks: NDArray, steps: int) -> NDArray:
    grown = masks.copy()
    for view in (grown, grown.swapaxes(1, 2)):
        for _ in range(steps):
            view[:, 1:] |= view[:, :-1].copy()
            view[:, :-1] |= view[:, 1:].copy()
    return grown
