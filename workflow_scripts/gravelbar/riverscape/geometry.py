"""The shape of objects. The definitions approximate eCognition's."""

from typing import Any

import numpy as np
import shapely
from numba import njit
from numpy.typing import NDArray

GEOMETRY = (
    "area_m2",
    "border_m",
    "length_m",
    "width_m",
    "length_width",
    "asymmetry",
    "border_index",
    "compactness",
    "density",
    "shape_index",
    "elliptic_fit",
    "rectangular_fit",
    "enclosed_ellipse",
    "enclosing_ellipse",
    "roundness",
)


def measure_geometry(labels: NDArray, cell_m: float) -> dict[str, NDArray]:
    """GEOMETRY of objects 1, 2, …, and the `row` and `col` of their centroids."""
    rows, cols = np.nonzero(labels)
    index = labels[rows, cols] - 1
    area = np.bincount(index).astype(float)
    row, col = (np.bincount(index, axis) / area for axis in (rows, cols))
    down, right = rows - row[index], cols - col[index]
    # A pixel is a square, not a point: that adds 1/12 to each variance.
    rr, cc = (np.bincount(index, axis * axis) / area + 1 / 12 for axis in (down, right))
    rc = np.bincount(index, down * right) / area
    spread = np.hypot((rr - cc) / 2, rc)
    major, minor = (rr + cc) / 2 + spread, (rr + cc) / 2 - spread
    length, width, heading = rectangles(_hulls(labels))

    # The ellipse and the rectangle have the object's area, centre and proportions.
    ellipse = np.column_stack([cc, -2 * rc, rr]) * (np.pi / area / np.sqrt(major * minor))[:, None]
    half_sides = np.sqrt(area[:, None] * np.column_stack([length / width, width / length])) / 2
    border, in_ellipse, in_rectangle, nearest, farthest = _fit(
        np.pad(labels, 1), np.column_stack([row, col]) + 1, ellipse, heading, half_sides
    ).T
    holds_centre = labels[np.rint(row).astype(int), np.rint(col).astype(int)] == np.arange(
        1, len(area) + 1
    )
    enclosed, enclosing = np.sqrt(nearest) * holds_centre, np.sqrt(farthest)
    values = (
        area * cell_m**2,
        border * cell_m,
        length * cell_m,
        width * cell_m,
        length / width,
        1 - np.sqrt(minor / major),
        border / (2 * (length + width)),
        length * width / area,
        np.sqrt(area) / (1 + np.sqrt(major + minor)),
        border / (4 * np.sqrt(area)),
        in_ellipse / area,
        in_rectangle / area,
        enclosed,
        enclosing,
        enclosing - enclosed,
    )
    return dict(zip(GEOMETRY, values, strict=True)) | {"row": row, "col": col}


def rectangles(shapes: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Length, width and unit long axis of each shape's smallest rotated rectangle."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapes)).reshape(-1, 5, 2)
    sides = np.diff(corners[:, :3], axis=1)
    lengths = np.linalg.norm(sides, axis=2)
    long_side = sides[np.arange(len(sides)), lengths.argmax(1)]
    return lengths.max(1), lengths.min(1), long_side / lengths.max(1)[:, None]


def rectangular_fit(polygon: Any) -> float:
    """As in `measure_geometry`, for a polygon."""
    (length,), (width,), (heading,) = rectangles(np.array([polygon]))
    shrink = np.sqrt(polygon.area / (length * width)) / 2
    axes = np.array([heading * length, heading[::-1] * (1, -1) * width]) * shrink
    corners = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) @ axes + polygon.centroid.coords[0]
    return float(polygon.intersection(shapely.Polygon(corners)).area / polygon.area)


def _hulls(labels: NDArray) -> NDArray:
    """For each object a line with its convex hull: through both ends of each of its rows."""
    padded = np.pad(labels, ((0, 0), (1, 1)))
    rows, cols = np.nonzero(padded[:, 1:] != padded[:, :-1])
    owners = np.concatenate([padded[rows, cols], padded[rows, cols + 1]])
    order = np.argsort(owners, kind="stable")[np.count_nonzero(owners == 0) :]
    ends = np.tile(np.column_stack([rows, cols]), (2, 1))[order]
    corners = np.stack([ends, np.add(ends, (1, 0))], 1).reshape(-1, 2)
    return shapely.linestrings(corners, indices=np.repeat(owners[order] - 1, 2))


@njit(cache=True)
def _fit(
    labels: NDArray, centres: NDArray, ellipse: NDArray, heading: NDArray, half_sides: NDArray
) -> NDArray:
    """Border, pixels in the ellipse and rectangle, and the border's least and most radius²."""
    out = np.zeros((len(centres), 5))
    out[:, 3] = np.inf
    for row in range(1, labels.shape[0] - 1):
        for col in range(1, labels.shape[1] - 1):
            i = labels[row, col] - 1
            if i < 0:
                continue
            y, x = row - centres[i, 0], col - centres[i, 1]
            yy, xy, xx = ellipse[i, 0], ellipse[i, 1], ellipse[i, 2]
            out[i, 1] += yy * y * y + xy * x * y + xx * x * x <= 1
            along = abs(y * heading[i, 0] + x * heading[i, 1])
            across = abs(y * heading[i, 1] - x * heading[i, 0])
            out[i, 2] += along <= half_sides[i, 0] and across <= half_sides[i, 1]
            for down, right in ((-1, 0), (1, 0), (0, -1), (0, 1)):
                if labels[row + down, col + right] != i + 1:
                    v, u = y + down / 2, x + right / 2
                    radius = yy * v * v + xy * u * v + xx * u * u
                    out[i, 0] += 1
                    out[i, 3], out[i, 4] = min(out[i, 3], radius), max(out[i, 4], radius)
    return out
