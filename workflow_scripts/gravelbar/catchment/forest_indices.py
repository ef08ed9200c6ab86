"""How unlike forest a pixel is: the integrated forest z-score and the disturbance index.

After Huang et al. (2010) and Healey et al. (2005).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.tasselled_cap import COMPONENTS

SERIES_INDICES = ("ndvi", "ndii", "nbr2", "ifz", "di")
IFZ_BANDS = ("red", "swir1", "swir2")
MIN_REFERENCE_PIXELS = 10
_MIN_SD = 1e-4  # the step in which reflectance is stored
_GREEN_NDVI = 0.45
_DARKEST_SHARE = 0.4
_FOREST_LIKE_IFZ = 2.0


def integrated_forest_z(z: Mapping[str, NDArray]) -> NDArray:
    """Over those of `IFZ_BANDS` that there are."""
    return np.sqrt(np.mean([np.square(z[name]) for name in IFZ_BANDS if name in z], axis=0))


def disturbance_index(z: Mapping[str, NDArray]) -> NDArray:
    return z["brightness"] - (z["greenness"] + z["wetness"])


@dataclass(frozen=True)
class ForestReference:
    """Mean and population SD of each feature over one year's forest."""

    pixels: int
    means: dict[str, float]
    sds: dict[str, float]

    @classmethod
    def of(cls, features: Mapping[str, NDArray], forest: NDArray) -> "ForestReference":
        """Empty if there is too little forest."""
        means, sds = {}, {}
        for name in (name for name in (*IFZ_BANDS, *COMPONENTS) if name in features):
            values = features[name][forest & np.isfinite(features[name])].astype(float)
            if len(values) >= MIN_REFERENCE_PIXELS:
                means[name], sds[name] = float(values.mean()), max(float(values.std()), _MIN_SD)
        return cls(int((forest & np.isfinite(features["red"])).sum()), means, sds)

    def indices(self, features: Mapping[str, NDArray]) -> dict[str, NDArray]:
        """`ifz` and `di`, each if it can be had."""
        z = {name: (features[name] - mean) / self.sds[name] for name, mean in self.means.items()}
        found = {"ifz": integrated_forest_z(z)} if "red" in z else {}
        return found | ({"di": disturbance_index(z)} if {*COMPONENTS} <= {*z} else {})


def dark_vegetation(features: Mapping[str, NDArray]) -> NDArray:
    """Forest without a map: the darkest green pixels, and those that resemble them."""
    green = features["ndvi"] > _GREEN_NDVI
    if not green.any():
        return green
    darkness = features["red"] + features.get("swir1", 0) / 4
    forest = green & (darkness <= np.nanquantile(darkness[green], _DARKEST_SHARE))
    # The darkest alone are one side of the forest's spread.
    for _ in range(3):
        ifz = ForestReference.of(features, forest).indices(features).get("ifz")
        forest = forest if ifz is None else green & (ifz < _FOREST_LIKE_IFZ)
    return forest


def open_water(features: Mapping[str, NDArray]) -> NDArray:
    return (features["ndvi"] < 0.05) & (features["nir"] < 0.1)
