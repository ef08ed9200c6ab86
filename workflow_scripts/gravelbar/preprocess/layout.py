"""From a user's river outline to the corridor, its grid and its pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Proj
from rasterio.features import rasterize

from gravelbar.corridor import Corridor, Zone
from gravelbar.errors import InputError
from gravelbar.features import Features
from gravelbar.grid import Grid
from gravelbar.pixels import BLOCK_SIZE, PixelSet

# A short reach needs wide surroundings to hold enough stable ground; a long one has plenty.
SURROUNDINGS_M2 = 40e6
SURROUNDINGS_WIDTH_M = (120, 1020)
MAX_AREA_DISTORTION = 0.01
MAX_CORRIDOR_KM2 = 5_000
MAX_EXTENT_KM = 2_000


@dataclass(frozen=True)
class Layout:
    crs: str
    channel: Any  # the user's lines and polygons, merged
    corridor: Any
    surroundings: Any  # includes the corridor

    def grid(self, resolution: float) -> Grid:
        return Grid.covering(self.surroundings.bounds, self.crs, resolution)

    def centre(self) -> tuple[float, float]:
        """Longitude and latitude."""
        point = self.corridor.centroid
        return Proj(self.crs)(point.x, point.y, inverse=True)


def lay_out(
    outline: Features,
    buffer_m: float,
    crs: str | None,
    source: str,
    envelope: Features | None = None,
) -> Layout:
    """`source` names the outline's file in errors. An `envelope` is added to the corridor."""
    outline = outline.subset(shapely.get_dimensions(outline.geometries) > 0)
    if not len(outline):
        raise InputError(source, "holds no line or polygon", "Draw the river as either.")
    longitude, latitude = _middle(outline, source)
    crs = crs or utm_crs(longitude, latitude)
    channel = shapely.union_all(shapely.make_valid(outline.to_crs(crs).geometries))
    _check_extent(channel, source)
    corridor = channel.buffer(buffer_m)
    if corridor.is_empty:
        raise InputError(source, "is a line and `buffer_m` is 0", "Set `buffer_m`, such as 100.")
    if envelope:
        corridor = shapely.union_all([corridor, *envelope.to_crs(crs).geometries])
    if corridor.area > MAX_CORRIDOR_KM2 * 1e6:
        cause = f"covers {corridor.area / 1e6:,.0f} km²; the limit is {MAX_CORRIDOR_KM2:,}"
        raise InputError(source, cause, "Check its CRS and `buffer_m`, or split the river.")
    _check_distortion(corridor, crs, source)
    width = float(np.clip(SURROUNDINGS_M2 / corridor.length, *SURROUNDINGS_WIDTH_M))
    return Layout(crs, channel, corridor, corridor.simplify(10).buffer(width, quad_segs=4))


def utm_crs(longitude: float, latitude: float) -> str:
    zone = int((longitude + 180) // 6) % 60 + 1
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"


def rasterise(layout: Layout, resolution: float) -> Corridor:
    """A pixel belongs to the zone that holds its centre."""
    grid = layout.grid(resolution)
    # Gives a line the pixels that it runs through.
    channel = layout.channel if layout.channel.area else layout.channel.buffer(0.5 * resolution)
    shapes = {
        Zone.SURROUNDINGS: layout.surroundings,
        Zone.BUFFER: layout.corridor,
        Zone.CHANNEL: channel.intersection(layout.corridor),
    }
    shapely.prepare(layout.surroundings)
    parts = []
    for window in grid.windows(BLOCK_SIZE):
        block = grid.window(window)
        if layout.surroundings.intersects(shapely.box(*block.bounds)):
            clips = [(shapely.clip_by_rect(s, *block.bounds), int(z)) for z, s in shapes.items()]
            burnt = [clip for clip in clips if clip[0].area] or [(shapely.box(*block.bounds), 0)]
            image = rasterize(burnt, block.shape, transform=block.transform, dtype="uint8")
            rows, cols = np.nonzero(image)
            parts.append((rows + window.row, cols + window.col, image[rows, cols]))
    rows, cols, zones = map(np.concatenate, zip(*parts, strict=True))
    return Corridor(PixelSet(grid, rows.astype(np.int32), cols.astype(np.int32)), zones)


def _middle(outline: Features, source: str) -> tuple[float, float]:
    west, south, east, north = shapely.total_bounds(outline.to_crs("EPSG:4326").geometries)
    if not (-180 <= west <= east <= 360 and -90 <= south <= north <= 90):
        cause = f"has coordinates that do not fit its CRS, {CRS(outline.crs).name}"
        raise InputError(source, cause, "Assign the right CRS in QGIS and save it again.")
    return (west + east) / 2, (south + north) / 2


def _check_extent(channel: Any, source: str) -> None:
    left, bottom, right, top = channel.bounds
    if not max(right - left, top - bottom) <= MAX_EXTENT_KM * 1000:
        cause = f"spans more than the limit of {MAX_EXTENT_KM:,} km"
        raise InputError(source, cause, "Keep only this river's features, or split the river.")


def _check_distortion(corridor: Any, crs: str, source: str) -> None:
    projection = Proj(crs)
    x, y = shapely.get_coordinates(corridor.convex_hull).T
    scales = projection.get_factors(*projection(x, y, inverse=True)).areal_scale
    distortion = np.abs(np.asarray(scales) - 1).max()
    if not distortion <= MAX_AREA_DISTORTION:
        cause = f"its areas would be up to {distortion:.1%} wrong in {CRS(crs).name}"
        raise InputError(source, cause, "Set `crs` to a local or an equal-area projection.")
