"""The thesis's own solver, with the interface of `unmix`."""

import numpy as np
from numpy.typing import NDArray
from pysptools.abundance_maps.amaps import FCLS


def unmix_with_pysptools(pixels: NDArray, endmembers: NDArray) -> NDArray:
    fractions = np.full((len(pixels), len(endmembers)), np.nan)
    finite = np.isfinite(pixels).all(1)
    fractions[finite] = FCLS(pixels[finite].astype(np.float64), endmembers.astype(np.float64))
    return fractions.clip(0, 1)
