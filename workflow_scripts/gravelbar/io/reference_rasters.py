"""Fine rasters: classified ones, and orthophotos in one or more files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.errors import InputError
from gravelbar.features import Features
from gravelbar.grid import Grid
from gravelbar.io.rasters import open_raster, read_warped
from gravelbar.pixels import PixelSet
from gravelbar.validation.coverage import ClassSource
from gravelbar.validation.labels import codes_by_label, label_text

_MAX_SOURCE_CELLS = 1536  # a side of what is read at once


@dataclass(frozen=True)
class FineRaster:
    path: Path
    footprint: Any  # a polygon in the river's CRS
    cell_m: float
    band_count: int
    whole_numbers: bool

    @classmethod
    def open(cls, path: Path, crs: str) -> "FineRaster":
        with open_raster(path) as dataset:
            if not dataset.crs:
                raise InputError(path, "has no CRS", "Assign one in QGIS and save it again.")
            height, width = dataset.shape
            corners = ((0, 0), (width, 0), (width, height), (0, height))
            outline = shapely.Polygon([dataset.transform @ corner for corner in corners])
            (footprint,) = (
                Features(np.array([outline]), dataset.crs.to_wkt()).to_crs(crs).geometries
            )
            whole = np.dtype(dataset.dtypes[0]).kind in "iu" and set(dataset.scales) == {1}
            if not 0 < footprint.area < math.inf:
                fix = "Assign the right CRS in QGIS and save it again."
                raise InputError(path, "has coordinates that do not fit its CRS", fix)
            cell_m = math.sqrt(footprint.area / (height * width))
            return cls(path, footprint, cell_m, dataset.count, whole)

    def meets(self, grid: Grid) -> bool:
        return self.footprint.intersects(shapely.box(*grid.bounds))


def class_source(raster: FineRaster, classes: Mapping[Any, str]) -> ClassSource:
    if raster.band_count in (3, 4):
        fix = "Give a single band of class codes, or classify it as an `orthophoto`."
        raise InputError(raster.path, f"has {raster.band_count} bands", fix)

    def read(grid: Grid) -> NDArray | None:
        if not raster.meets(grid):
            return None
        return recoded(read_warped(raster.path, grid, [1], "nearest")[0], classes, raster.path)

    return read


def recoded(values: NDArray, classes: Mapping[Any, str], path: Path) -> NDArray:
    """A raster's own codes as ours. NaN is unlabelled; a code that is not listed is an error."""
    codes = np.zeros(values.shape, np.uint8)
    for label, code in codes_by_label(classes).items():
        codes[values == float(label)] = code
    if len(unknown := np.unique(values[(codes == 0) & ~np.isnan(values)])):
        listed = ", ".join(label_text(value) for value in unknown[:8])
        fix = "Add each to `classes`; `other` leaves a code out."
        raise InputError(path, f"holds codes that `classes` does not list ({listed})", fix)
    return codes


@dataclass(frozen=True)
class Orthophoto:
    """Tiles with the same bands. Where they overlap, the first counts."""

    tiles: tuple[FineRaster, ...]

    @classmethod
    def open(cls, paths: Sequence[Path], crs: str) -> "Orthophoto":
        first, *others = tiles = tuple(FineRaster.open(path, crs) for path in paths)
        for tile in others:
            if tile.band_count != first.band_count:
                cause = f"has {tile.band_count} bands, but {first.path.name} has {first.band_count}"
                raise InputError(tile.path, cause, "Make it a reference of its own.")
        return cls(tiles)

    @property
    def cell_m(self) -> float:
        return min(tile.cell_m for tile in self.tiles)

    @property
    def footprint(self) -> Any:
        return shapely.union_all([tile.footprint for tile in self.tiles])

    def read(self, grid: Grid) -> NDArray:
        """(bands, height, width); NaN in every band where there is no picture."""
        image = np.full((self.tiles[0].band_count, *grid.shape), np.nan, np.float32)
        side = max(int(_MAX_SOURCE_CELLS * self.cell_m / grid.resolution), 1)
        for window in grid.windows(side):
            part, target = grid.window(window), image[:, *window.slices]
            for tile in self.tiles:
                if tile.meets(part) and (empty := np.isnan(target[0])).any():
                    # Dark water may reach the nodata value in one band; a border is black in all.
                    values = np.nan_to_num(read_warped(tile.path, part))
                    values = np.rint(values) if tile.whole_numbers else values
                    np.copyto(target, values, where=empty & values.any(0))
        return image

    def read_pixels(self, pixels: PixelSet) -> NDArray:
        parts = [self.read(block.grid)[:, *block.own_at].T for block in pixels.blocks()]
        return np.concatenate(parts)

    def clip_samples(
        self, geometries: NDArray, codes: NDArray, source: Path
    ) -> tuple[NDArray, NDArray]:
        """The parts of the samples that lie on the picture."""
        clipped = shapely.intersection(geometries, self.footprint)
        on_picture = ~shapely.is_empty(clipped)
        if not on_picture.any():
            cause = f"no sample lies on {self.tiles[0].path.name}"
            raise InputError(source, cause, "Check the CRS of both files.")
        return clipped[on_picture], codes[on_picture]
