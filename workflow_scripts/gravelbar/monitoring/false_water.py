"""Winter shadow that was unmixed as water, told by the wooded banks that turn to water with it."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.neighbours import neighbours_of
from gravelbar.monitoring.stack import GRAVEL, WATER, Stack
from gravelbar.pixels import PixelSet

CELL_PIXELS = 4  # a cell is judged with its eight neighbours
_MAX_WATER, _MAX_GRAVEL = 0.4, 0.3  # of a wooded pixel under a high sun
_EXCESS_WATER, _SHADED_SHARE = 0.25, 0.25


def hide_false_water(stack: Stack, shade: NDArray) -> None:
    """Mark such pixels as unseen, on the dates with any `shade`."""
    bright, pixels = np.flatnonzero(shade == 0), stack.pixels
    water, gravel = (stack.mean(cover, bright) for cover in (WATER, GRAVEL))
    wooded = np.flatnonzero((water < _MAX_WATER) & (gravel < _MAX_GRAVEL))
    rows, cols = pixels.rows // CELL_PIXELS, pixels.cols // CELL_PIXELS
    cells = PixelSet.of(pixels.grid, rows, cols)
    cell, around = cells.find(rows, cols), neighbours_of(cells)

    def nearby(flags: NDArray) -> NDArray:
        counts = np.bincount(cell[wooded], flags, len(cells))
        return counts + counts[around].sum(1)

    for date in np.flatnonzero(shade).tolist():
        excess = stack.series(WATER, wooded, slice(date, date + 1))[:, 0] - water[wooded]
        shaded = nearby(excess > _EXCESS_WATER) > _SHADED_SHARE * nearby(np.isfinite(excess))
        stack.hide(date, shaded[cell])
