"""Reading a riverscape's DEM and orthophoto, whose gaps, units and bands are often not tagged."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import MaskFlags
from rasterio.windows import from_bounds
from scipy.ndimage import maximum_filter, minimum_filter

from gravelbar.errors import InputError
from gravelbar.grid import Grid
from gravelbar.io.rasters import open_raster
from gravelbar.io.warping import covering_window, target_of, warp
from gravelbar.pixels import PixelSet
from gravelbar.riverscape.heights import HeightUnit, height_unit
from gravelbar.riverscape.layers import Orthophoto
from gravelbar.riverscape.placement import Placement, place

# Anything else is a fill value, such as an untagged -9999.
HEIGHTS_ON_EARTH_M = (-450, 8900)
_MAX_SOURCE_SIDE = 2048
_COLLAR_PIXELS = 5  # thinner black or white is shadow or glare
_BAND_SPELLINGS = {
    "red": ("red", "r"),
    "green": ("green", "g"),
    "blue": ("blue", "b"),
    "nir": ("nir", "ir", "infrared", "nearinfrared"),
    "grey": ("grey", "gray", "pan"),
}
_USUAL_BANDS = {1: ["grey"], 3: ["red", "green", "blue"], 4: ["red", "green", "blue", "nir"]}


def place_raster(path: Path, crs: str | None, resolution: float | None = None) -> Placement:
    with open_raster(path) as dataset:
        if not dataset.crs or dataset.transform.is_identity:
            fix = "Georeference it or assign its CRS in QGIS, and save it again."
            raise InputError(path, "has no CRS or no position", fix)
        own = dataset.crs.to_wkt()
        return place(own, dataset.transform, dataset.shape, str(path), crs, resolution)


@dataclass(frozen=True)
class Dem:
    path: Path
    placement: Placement
    unit: HeightUnit

    @classmethod
    def open(cls, path: Path, unit: str | None, crs: str | None) -> "Dem":
        placement = place_raster(path, crs)
        with open_raster(path) as dataset:
            if dataset.count > 2:
                cause = f"has {dataset.count} bands, so it is no terrain model"
                raise InputError(path, cause, "Give a raster with one band of heights.")
            found = height_unit(unit, dataset.units[0], dataset.crs.to_wkt(), str(path))
        return cls(path, placement, found)

    def read(self, grid: Grid) -> NDArray:
        """Metres; NaN without data."""
        with open_raster(self.path) as dataset:
            return _on_grid(dataset, grid, self._metres, 1, self.placement.native)[0]

    def heights(self, points: NDArray) -> NDArray:
        """Metres in the cells that hold (n, 2) points."""
        grid = self.placement.grid
        rows, cols = np.floor(grid.position(*points.T)).astype(np.int64)
        inside = (rows >= 0) & (rows < grid.height) & (cols >= 0) & (cols < grid.width)
        cells = PixelSet.of(grid, rows[inside], cols[inside])
        values = [self.read(block.grid)[block.own_at] for block in cells.blocks()]
        return np.concatenate([*values, [np.nan]])[cells.find(rows, cols)]

    def _metres(self, dataset: Any, window: Any) -> NDArray:
        stored = dataset.read([1], window=window, masked=True, out_dtype="float64").filled(np.nan)
        metres = (stored * dataset.scales[0] + dataset.offsets[0]) * self.unit.metres
        low, high = HEIGHTS_ON_EARTH_M
        return np.where((metres > low) & (metres < high), metres, np.nan).astype(np.float32)


def name_bands(path: Path, given: Sequence[str] | None) -> tuple[dict[str, int], list[str]]:
    """Band numbers by name, and a warning if they had to be assumed."""
    fix = "List them in `image_bands`, such as [nir, red, green]."
    with open_raster(path) as dataset:
        if given and len(given) != dataset.count:
            cause = f"has {dataset.count} bands, but `image_bands` lists {len(given)}"
            raise InputError(path, cause, "List every band, with `none` for those to skip.")
        if dataset.colorinterp[0].name == "palette":
            raise InputError(path, "holds colour codes", "Convert it with PCT to RGB in QGIS.")
        names, warnings = list(given or map(_band_name, dataset.descriptions)), []
        count = dataset.count - _ends_in_alpha(dataset)
        if not given and "none" in names[:count] and not {"red", "green"} <= set(names):
            if count not in _USUAL_BANDS:
                raise InputError(path, f"does not name its {count} bands", fix)
            names = _USUAL_BANDS[count]
            if count > 1:
                warnings = [f"The image's bands were assumed to be {', '.join(names)}. {fix}"]
    return {name: number for number, name in enumerate(names, 1) if name != "none"}, warnings


def is_8_bit(path: Path) -> bool:
    with open_raster(path) as dataset:
        return bool(dataset.dtypes[0] == "uint8")


def read_orthophoto(path: Path, photo: Orthophoto, grid: Grid) -> dict[str, NDArray]:
    """Stored values by band name; NaN in all bands where there is no picture."""
    numbers = list(photo.bands.values())

    def picture(dataset: Any, window: Any) -> NDArray:
        values = dataset.read(numbers, window=window, out_dtype="float32")
        blank = ~np.isfinite(values).all(0)
        for fill in {0, dataset.nodata or 0}:
            if (filled := (values == np.float32(fill)).all(0)).any() and fill in (0, 255):
                filled = maximum_filter(minimum_filter(filled, _COLLAR_PIXELS), _COLLAR_PIXELS)
            blank |= filled
        flags = dataset.mask_flag_enums[0]
        # Many writers call any fourth band alpha, near infrared included.
        false_alpha = MaskFlags.alpha in flags and dataset.count in numbers
        if MaskFlags.per_dataset in flags and not false_alpha:
            blank |= dataset.read_masks(1, window=window) == 0
        values[:, blank] = np.nan
        return values

    native = photo.native and grid.resolution == photo.grid.resolution
    with open_raster(path) as dataset:
        values = _on_grid(dataset, grid, picture, len(numbers), native)
    return dict(zip(photo.bands, values, strict=True))


def _band_name(description: str | None) -> str:
    letters = "".join(filter(str.isalnum, (description or "").lower()))
    return next((name for name, known in _BAND_SPELLINGS.items() if letters in known), "none")


def _ends_in_alpha(dataset: Any) -> bool:
    if dataset.count not in (2, 4, 5) or dataset.colorinterp[-1].name != "alpha":
        return False
    last = dataset.read(
        dataset.count, out_shape=(min(dataset.height, 256), min(dataset.width, 256))
    )
    return bool(np.mean((last > 0) & (last < last.max())) <= 0.2 * np.mean(last > 0))


def _on_grid(
    dataset: Any, grid: Grid, read: Callable[[Any, Any], NDArray], count: int, native: bool
) -> NDArray:
    """Gaps are found by `read` before resampling could smear them into their neighbours."""
    values = np.full((count, *grid.shape), np.nan, np.float32)
    if native:
        exact = from_bounds(*grid.bounds, dataset.transform)
        row, col = round(exact.row_off), round(exact.col_off)
        top, bottom = max(row, 0), min(row + grid.height, dataset.height)
        left, right = max(col, 0), min(col + grid.width, dataset.width)
        if top < bottom and left < right:
            part = read(dataset, ((top, bottom), (left, right)))
            values[:, top - row : bottom - row, left - col : right - col] = part
        return values
    if (source := covering_window(dataset, target_of(grid))) is None:
        return values
    pieces = math.ceil(max(source.height, source.width) / _MAX_SOURCE_SIDE)
    for window in grid.windows(math.ceil(max(grid.shape) / pieces)):
        target = target_of(grid.window(window))
        if (source := covering_window(dataset, target)) is not None:
            corner = dataset.window_transform(source)
            values[:, *window.slices] = warp(
                read(dataset, source), corner, dataset.crs, target, "auto"
            )
    return values
