"""FCLS for any endmembers, by Wolfe's (1976) nearest-point algorithm.

A corner joins only if it brings the fit closer, so the active corners stay affinely independent
however many duplicate, zero or surplus endmembers there are, and the search cannot cycle.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

# Both relative to the simplex's size.
_MIN_SLOPE = 1e-15
_MIN_HEIGHT = 1e-13

# Helpers allocate nothing, and counting references to their arrays would cost more than they do.
_helper = njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]


def solve_active_set(rows: NDArray, corners: NDArray) -> NDArray:
    # Only the span of the corners matters, which has fewer dimensions than there are corners.
    centre = corners.mean(0)
    axes = np.linalg.svd(corners - centre, full_matrices=False)[2]
    axes = np.ascontiguousarray(axes / (np.abs(corners - centre).max() or 1.0))
    fractions = np.zeros((len(rows), len(corners)))
    _solve(
        rows.astype(np.float64, copy=False), centre, axes, (corners - centre) @ axes.T, fractions
    )
    return fractions


@njit(cache=True, nogil=True)
def _solve(
    rows: NDArray, centre: NDArray, axes: NDArray, corners: NDArray, fractions: NDArray
) -> None:
    count, dimensions = corners.shape
    point, residual = np.empty(dimensions), np.empty(dimensions)
    active = np.empty(count + 1, np.int64)
    weights, trial = np.empty(count + 1), np.empty(count + 1)
    basis, triangle = np.empty((count + 1, dimensions)), np.empty((count + 1, count + 1))
    for row in range(len(rows)):
        reach = 1.0
        for axis in range(dimensions):
            total = 0.0
            for feature in range(len(centre)):
                total += (rows[row, feature] - centre[feature]) * axes[axis, feature]
            point[axis] = total
            reach += abs(total)
        if not np.isfinite(reach):
            fractions[row] = np.nan
            continue
        size = _descend(point, corners, reach, residual, active, weights, trial, basis, triangle)
        for slot in range(size):
            fractions[row, active[slot]] = weights[slot]


@_helper
def _descend(
    point: NDArray,
    corners: NDArray,
    reach: float,
    residual: NDArray,
    active: NDArray,
    weights: NDArray,
    trial: NDArray,
    basis: NDArray,
    triangle: NDArray,
) -> int:
    """Leave the solution in `active` and `weights`, and return how many corners it has."""
    count, dimensions = corners.shape
    nearest = np.inf
    for corner in range(count):
        distance = 0.0
        for d in range(dimensions):
            distance += corners[corner, d] * (corners[corner, d] - 2 * point[d])
        if distance < nearest:
            nearest, active[0] = distance, corner
    size, weights[0] = 1, 1.0
    _project(point, corners, active, size, size, basis, triangle, residual, trial)
    for _ in range(20 * count):  # exact arithmetic needs no limit; rounding might
        steepest, entering = _MIN_SLOPE * reach, -1
        for corner in range(count):
            slope = 0.0
            for d in range(dimensions):
                slope += (corners[corner, d] - corners[active[0], d]) * residual[d]
            if slope > steepest and not _is_active(corner, active, size):
                steepest, entering = slope, corner
        if entering < 0:
            break
        active[size], weights[size] = entering, 0.0
        independent = _project(
            point, corners, active, size, size + 1, basis, triangle, residual, trial
        )
        if not independent or trial[size] <= 0:
            break
        size += 1
        while True:
            leaving = _advance(weights, trial, size)
            if leaving < 0:
                break
            size -= 1
            for slot in range(leaving, size):
                active[slot], weights[slot] = active[slot + 1], weights[slot + 1]
            _project(
                point, corners, active, max(leaving, 1), size, basis, triangle, residual, trial
            )
    return size


@_helper
def _is_active(corner: int, active: NDArray, size: int) -> bool:
    found = False
    for slot in range(size):
        found |= active[slot] == corner
    return found


@_helper
def _advance(weights: NDArray, trial: NDArray, size: int) -> int:
    """Move toward `trial` while no weight is negative. Return the slot that hit zero, or -1."""
    step, leaving = 1.0, -1
    for slot in range(size):
        if trial[slot] < 0:
            limit = weights[slot] / (weights[slot] - trial[slot])
            if limit <= step:
                step, leaving = limit, slot
    for slot in range(size):
        weights[slot] = max(weights[slot] + step * (trial[slot] - weights[slot]), 0.0)
    return leaving


@_helper
def _project(
    point: NDArray,
    corners: NDArray,
    active: NDArray,
    unchanged: int,
    size: int,
    basis: NDArray,
    triangle: NDArray,
    residual: NDArray,
    trial: NDArray,
) -> bool:
    """Weights and residual on the active corners' plane; False if the corners span none.

    The Gram-Schmidt factors of the first `unchanged` corners are reused.
    """
    dimensions, origin = len(point), active[0]
    for slot in range(unchanged, size):
        for d in range(dimensions):
            basis[slot, d] = corners[active[slot], d] - corners[origin, d]
        for earlier in range(1, slot):
            overlap = 0.0
            for d in range(dimensions):
                overlap += basis[earlier, d] * basis[slot, d]
            triangle[earlier, slot] = overlap
            for d in range(dimensions):
                basis[slot, d] -= overlap * basis[earlier, d]
        length = 0.0
        for d in range(dimensions):
            length += basis[slot, d] ** 2
        triangle[slot, slot] = length = np.sqrt(length)
        if length < _MIN_HEIGHT:
            return False
        for d in range(dimensions):
            basis[slot, d] /= length
    for d in range(dimensions):
        residual[d] = point[d] - corners[origin, d]
    for slot in range(1, size):
        along = 0.0
        for d in range(dimensions):
            along += basis[slot, d] * residual[d]
        trial[slot] = along
        for d in range(dimensions):
            residual[d] -= along * basis[slot, d]
    trial[0] = 1.0
    for slot in range(size - 1, 0, -1):
        for later in range(slot + 1, size):
            trial[slot] -= triangle[slot, later] * trial[later]
        trial[slot] /= triangle[slot, slot]
        trial[0] -= trial[slot]
    return True
