"""What is known of each class before a scene is seen. Values follow the order of CHANNELS."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.unmixing.channels import Channels

GRAVEL, VEGETATION, WATER = range(3)

SPECTRA = (
    (0.17, 0.20, 0.23, 0.24, 0.27, 0.32, 0.28),
    (0.03, 0.06, 0.04, 0.10, 0.32, 0.18, 0.08),
    (0.05, 0.06, 0.04, 0.035, 0.025, 0.015, 0.01),
)
# One standard deviation of the ways in which each class varies, besides its brightness.
VARIATIONS = (
    [(-0.02, -0.012, -0.004, 0.0, 0.006, 0.025, 0.025)],  # grey to buff
    [(0.006, 0.004, 0.018, 0.006, -0.05, 0.025, 0.022)],  # green to dry
    [
        (0.02, 0.028, 0.03, 0.027, 0.014, 0.002, 0.001),  # silt
        (0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 0.008),  # glint
    ],
)
# How much of the bed shows through the shallows along a water's edge.
BED_SEEN = (0.35, 0.38, 0.3, 0.24, 0.09, 0.0, 0.0)
# The light left in full shadow: that of the sky.
SKYLIGHT = (0.35, 0.28, 0.21, 0.19, 0.13, 0.07, 0.05)
BRIGHTNESS_SD = 0.2
BAND_SD = 0.04


def typical_spectra(channels: Channels) -> NDArray:
    return np.array([channels.pick(spectrum) for spectrum in SPECTRA])


def typical_covariance(channels: Channels, cover: int, mean: NDArray) -> NDArray:
    ways = np.array([BRIGHTNESS_SD * mean, *map(channels.pick, VARIATIONS[cover])])
    return ways.T @ ways + np.diag((BAND_SD * mean) ** 2)
