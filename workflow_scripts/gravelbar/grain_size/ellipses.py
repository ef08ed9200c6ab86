"""Grains as the ellipses that share their second moments."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

# In pixels: the centre, whole axes, and the a-axis's angle from the columns towards the rows.
ELLIPSE = np.dtype([(name, float) for name in ("row", "col", "a", "b", "angle")])
_PIXEL_VARIANCE = 1 / 12


def moment_sums(labels: NDArray, count: int) -> NDArray:
    """(count, 6) sums of 1, r, c, r², c² and rc. Those of a union are the sum of its parts'."""
    rows, cols = np.indices(labels.shape, float).reshape(2, -1)
    terms = (None, rows, cols, rows * rows, cols * cols, rows * cols)
    return np.column_stack([np.bincount(labels.ravel(), term, count) for term in terms])


def from_moments(sums: NDArray) -> NDArray:
    row, col, rr, cc, rc = (sums[:, 1:6] / sums[:, :1]).T
    rr, cc, rc = rr - row**2 + _PIXEL_VARIANCE, cc - col**2 + _PIXEL_VARIANCE, rc - row * col
    middle, spread = (rr + cc) / 2, np.hypot((cc - rr) / 2, rc)
    found = np.empty(len(sums), ELLIPSE)
    found["row"], found["col"], found["angle"] = row, col, np.arctan2(2 * rc, cc - rr) / 2
    found["a"], found["b"] = 4 * np.sqrt(middle + spread), 4 * np.sqrt(middle - spread)
    return found


def from_labels(labels: NDArray) -> NDArray:
    """One ellipse for each label above zero that occurs, in order."""
    sums = moment_sums(labels, int(labels.max()) + 1)[1:]
    return from_moments(sums[sums[:, 0] > 0])


def area(ellipses: NDArray) -> NDArray:
    return np.pi / 4 * ellipses["a"] * ellipses["b"]


def outlines(ellipses: NDArray, points: int, grow: float | NDArray = 0) -> tuple[NDArray, NDArray]:
    """Rows and columns, (ellipses, points), of outlines that are `grow` pixels further out."""
    turn = np.linspace(0, 2 * np.pi, points, endpoint=False)
    along = np.outer(ellipses["a"] / 2 + grow, np.cos(turn))
    across = np.outer(ellipses["b"] / 2 + grow, np.sin(turn))
    sin, cos = np.sin(ellipses["angle"])[:, None], np.cos(ellipses["angle"])[:, None]
    return (
        ellipses["row"][:, None] + along * sin + across * cos,
        ellipses["col"][:, None] + along * cos - across * sin,
    )


def footprint(ellipse: np.void, shape: tuple[int, ...]) -> tuple[tuple[slice, slice], NDArray]:
    """A window of the image, and its pixels' squared radii, which are below 1 inside."""
    row, col, a, b, angle = ellipse.item()
    top, bottom = (min(max(int(row + side), 0), shape[0]) for side in (-a / 2, a / 2 + 2))
    left, right = (min(max(int(col + side), 0), shape[1]) for side in (-a / 2, a / 2 + 2))
    down = (np.arange(top, bottom, dtype=np.float32) - row)[:, None]
    over = np.arange(left, right, dtype=np.float32) - col
    sin, cos = float(np.sin(angle)), float(np.cos(angle))
    along, across = (down * sin + over * cos) * (2 / a), (down * cos - over * sin) * (2 / b)
    return (slice(top, bottom), slice(left, right)), along**2 + across**2


def whole(ellipses: NDArray, shape: tuple[int, ...]) -> NDArray:
    """Which stay clear of the frame. A grain that the frame cuts would be measured too small."""
    rows, cols = outlines(ellipses, 32)
    inside = (rows >= 0) & (rows <= shape[0] - 1) & (cols >= 0) & (cols <= shape[1] - 1)
    return np.all(inside, axis=1)


def tiles(
    image: NDArray, size: int, halo: int
) -> Iterator[tuple[NDArray, tuple[int, int], Callable[[NDArray], NDArray]]]:
    """Overlapping tiles, their corners, and a test of which of a tile's ellipses are its own."""
    for row in range(0, image.shape[0], size):
        for col in range(0, image.shape[1], size):
            top, left = max(row - halo, 0), max(col - halo, 0)
            tile = image[top : row + size + halo, left : col + size + halo]
            yield tile, (top, left), partial(_centred_in, row - top, col - left, size)


def _centred_in(top: int, left: int, size: int, ellipses: NDArray) -> NDArray:
    down, over = ellipses["row"] + 0.5 - top, ellipses["col"] + 0.5 - left
    return (down >= 0) & (down < size) & (over >= 0) & (over < size)
