"""Tasselled-cap brightness, greenness and wetness, from reflectance by common band name."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

COMPONENTS = ("brightness", "greenness", "wetness")
TASSELLED_CAP_BANDS = ("blue", "green", "red", "nir", "swir1", "swir2")

COEFFICIENTS = {
    # Crist (1985), for TM surface reflectance
    "tm": (
        (0.2043, 0.4158, 0.5524, 0.5741, 0.3124, 0.2303),
        (-0.1603, -0.2819, -0.4934, 0.7940, -0.0002, -0.1446),
        (0.0315, 0.2021, 0.3102, 0.1594, -0.6806, -0.6109),
    ),
    # Huang et al. (2002); this and the next two are for top-of-atmosphere reflectance
    "etm": (
        (0.3561, 0.3972, 0.3904, 0.6966, 0.2286, 0.1596),
        (-0.3344, -0.3544, -0.4556, 0.6966, -0.0242, -0.2630),
        (0.2626, 0.2141, 0.0926, 0.0656, -0.7629, -0.5388),
    ),
    # Baig et al. (2014)
    "oli": (
        (0.3029, 0.2786, 0.4733, 0.5599, 0.5080, 0.1872),
        (-0.2941, -0.2430, -0.5424, 0.7276, 0.0713, -0.1608),
        (0.1511, 0.1973, 0.3283, 0.3407, -0.7117, -0.4559),
    ),
    # Shi and Xu (2019)
    "msi": (
        (0.3510, 0.3813, 0.3437, 0.7196, 0.2396, 0.1949),
        (-0.3599, -0.3533, -0.4734, 0.6633, 0.0087, -0.2856),
        (0.2578, 0.2305, 0.0883, 0.1071, -0.7611, -0.5308),
    ),
}


def tasselled_cap(bands: Mapping[str, NDArray], sensor: str, level: str) -> dict[str, NDArray]:
    """The three `COMPONENTS`. `bands` must hold all of `TASSELLED_CAP_BANDS`.

    Surface reflectance of every sensor takes Crist's weights, so that a series does not step
    where the sensor changes. Level `toa` takes the sensor's own.
    """
    rows = COEFFICIENTS["tm" if level == "surface" else sensor]
    layers = [np.asarray(bands[name]) for name in TASSELLED_CAP_BANDS]
    return {
        component: np.asarray(sum(w * layer for w, layer in zip(row, layers, strict=True)))
        for component, row in zip(COMPONENTS, rows, strict=True)
    }
