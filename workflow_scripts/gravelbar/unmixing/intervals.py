"""From each pixel's SD to an interval on an area."""

import numpy as np
from numpy.typing import NDArray

Z_90 = 1.645
# Pixels share the errors of their endmembers, the more so the fewer of them are pure.
# The correlation is BASE + SLOPE × (summed SD / area), calibrated on simulated rivers.
BASE, SLOPE, MAX_CORRELATION = 0.13, 1.3, 0.6
FILL_SD = 0.15  # of an area filled in from other dates, beyond how much those dates differ


def area_sd(fractions: NDArray, sd: NDArray) -> NDArray:
    """Per class, in pixels, over the observed rows of two (pixels, classes) arrays."""
    area, summed = np.nansum(fractions, 0, np.float64), np.nansum(sd, 0, np.float64)
    shared = np.minimum(BASE + SLOPE * summed / np.maximum(area, 1e-9), MAX_CORRELATION)
    return np.sqrt((shared * summed) ** 2 + np.nansum(sd**2, 0, np.float64))


def area_interval(
    observed: NDArray, sd: NDArray, filled: NDArray | float = 0.0, fill_range: NDArray | float = 0.0
) -> tuple[NDArray, NDArray]:
    """The 90% interval of observed + filled."""
    half = Z_90 * np.sqrt(sd**2 + (FILL_SD * filled) ** 2 + (fill_range / 2) ** 2)
    return np.maximum(observed + filled - half, 0), observed + filled + half


def shaded_share(fractions: NDArray, shade: NDArray) -> float:
    """Of the gravel and water that a date saw."""
    bed = fractions[:, 0] + fractions[:, 2]
    return float(np.nansum(bed * shade, dtype=float) / max(np.nansum(bed, dtype=float), 1e-9))
