"""What either method makes of a scene."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MAX_SD = 0.5  # of anything that lies between 0 and 1


@dataclass(frozen=True, eq=False)
class Unmixed:
    """All float32, and NaN where unobserved."""

    fractions: NDArray  # (pixels, classes)
    rmse: NDArray  # (pixels,)
    sd: NDArray  # (pixels, classes)

    @classmethod
    def scattered(cls, where: NDArray, fractions: NDArray, rmse: NDArray, sd: NDArray) -> "Unmixed":
        """From the values of the pixels where the mask is true."""
        layers = np.full((len(where), 7), np.nan, np.float32)
        layers[where] = np.column_stack([fractions.clip(0, 1), rmse.clip(0, 1), sd.clip(0, MAX_SD)])
        layers[np.isnan(layers[:, 0])] = np.nan
        return cls(layers[:, :3], layers[:, 3], layers[:, 4:])
