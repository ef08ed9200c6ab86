"""What either method makes of a scene."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MAX_SD = 0.5  # of anything that lies between 0 and 1
LAYERS = 8


@dataclass(frozen=True, eq=False)
class Unmixed:
    """All float32, and NaN where unobserved."""

    fractions: NDArray  # (pixels, classes)
    rmse: NDArray  # (pixels,)
    sd: NDArray  # (pixels, classes)
    shade: NDArray  # (pixels,): how likely each is in shadow

    @classmethod
    def scattered(cls, where: NDArray, layers: NDArray) -> "Unmixed":
        """From the four fields side by side, for the pixels where the mask is true."""
        whole = np.full((len(where), LAYERS), np.nan, np.float32)
        whole[where] = layers
        np.clip(whole, 0, np.array([1] * 4 + [MAX_SD] * 3 + [1], np.float32), out=whole)
        whole[np.isnan(whole[:, 0])] = np.nan
        return cls(whole[:, :3], whole[:, 3], whole[:, 4:7], whole[:, 7])
