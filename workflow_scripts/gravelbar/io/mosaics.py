"""A very fine orthomosaic, read a window at a time on a 0–255 scale."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer
from rasterio.enums import MaskFlags

from gravelbar.errors import InputError
from gravelbar.grain_size import cover
from gravelbar.grain_size.sites import Site
from gravelbar.grid import Grid, Window
from gravelbar.io.polygon_masks import Polygons, read_polygons
from gravelbar.io.rasters import as_rasterio, open_raster

_COLOURS = ("red", "green", "blue", "nir")
_ALIASES = {"r": "red", "g": "green", "b": "blue", "gray": "grey", "near infrared": "nir"}
_WARP_FIX = "Reproject it in QGIS to a north-up grid in a local CRS such as UTM."
_PROBES, _PROBE_PX = 12, 48  # squares along each side, to judge the values by


class Mosaic:
    """`settings` holds the survey's `bands`, `pixel_size_m`, `value_range` and `mask`."""

    def __init__(self, dataset: Any, settings: Mapping[str, Any]) -> None:
        self._dataset, self.path, self._mask = dataset, Path(dataset.name), settings["mask"]
        self.grid, self.pixel_m = self._place(settings["pixel_size_m"])
        probe = self._probe()
        names = self._names(settings["bands"], probe)
        self._indexes = {n: i for i, n in enumerate(names, 1) if n not in ("alpha", "none")}
        self._alpha = names.index("alpha") + 1 if "alpha" in names else None
        self.bands = tuple(self._indexes)
        self.value_range = tuple(settings["value_range"] or self._usual_range(probe))
        polygons = self._mask["polygons"]
        self._excluded = (
            Polygons(read_polygons(polygons, self.grid).geometries) if polygons else None
        )

    def read(self, window: Window) -> cover.Patch:
        """The window may reach past the edges."""
        # Whole blocks, so that a pixel's cover does not depend on the window.
        step = cover.BLOCK_PX
        down, over = window.row % step, window.col % step
        height, width = (-(-n // step) * step for n in (window.height + down, window.width + over))
        aligned = Window(window.row - down, window.col - over, height, width)
        values, missing = self._scaled(aligned)
        bands = dict(zip(self.bands, values, strict=True))
        ground = cover.classify_cover(
            bands, self._mask["vegetation_above"], self._mask["water_above"]
        )
        if self._excluded:
            ground[self._excluded.burn(self.grid.window(aligned))] = cover.EXCLUDED
        ground[missing] = cover.NO_DATA
        shown = _COLOURS[:3] if set(_COLOURS[:3]) <= set(bands) else (self.bands * 3)[:3]
        picture = np.stack([bands[name].astype(np.uint8) for name in shown])
        np.copyto(values, np.nan, where=ground != cover.BARE)
        own = Window(down, over, window.height, window.width).slices
        cut = {name: band[own] for name, band in bands.items()}
        return cover.Patch(cut, ground[own], picture[:, *own])

    def locate(self, sites: Sequence[Site], crs: str | None) -> tuple[NDArray, NDArray]:
        """Fractional rows and columns. On an image with no position, x and y count pixels."""
        x, y = np.array([(site.x, site.y) for site in sites]).reshape(-1, 2).T
        if self._dataset.transform.is_identity:
            return y, x
        if crs and self.grid.crs:
            x, y = Transformer.from_crs(crs, self.grid.crs, always_xy=True).transform(x, y)
        return self.grid.position(x, y)

    def band(self, name: str | None) -> str:
        """The named band, or else red, or else the first."""
        if name and name.lower() not in self.bands:
            fix = f"It has {', '.join(self.bands)}. If that is wrong, list its bands in `bands`."
            raise InputError(self.path, f"has no band {name}", fix)
        return name.lower() if name else "red" if "red" in self.bands else self.bands[0]

    def _scaled(self, window: Window) -> tuple[NDArray, NDArray]:
        values = np.zeros((len(self.bands), window.height, window.width), np.float32)
        missing = np.ones(values.shape[1:], bool)
        top, left = max(window.row, 0), max(window.col, 0)
        height = min(window.row + window.height, self.grid.height) - top
        width = min(window.col + window.width, self.grid.width) - left
        if height > 0 and width > 0:
            inside = Window(top - window.row, left - window.col, height, width).slices
            values[:, *inside], missing[inside] = self._stored(Window(top, left, height, width))
        if self.value_range != (0, 255) or self._dataset.dtypes[0] != "uint8":
            low, high = self.value_range
            values = ((values - low) * np.float32(255 / (high - low))).clip(0, 255)
        np.copyto(values, 0, where=missing)
        return values, missing

    def _stored(self, window: Window) -> tuple[NDArray, NDArray]:
        dataset, part = self._dataset, as_rasterio(window)
        values = dataset.read(list(self._indexes.values()), window=part)
        missing = self._is_fill(values)
        if self._alpha:
            missing |= dataset.read(self._alpha, window=part) == 0
        elif dataset.mask_flag_enums[0] == [MaskFlags.per_dataset]:
            missing |= dataset.read_masks(1, window=part) == 0
        return values, missing

    def _is_fill(self, values: NDArray) -> NDArray:
        """Untagged black or white borders count too: they are smooth, and would pass for sand."""
        lowest, highest = values.min(0), values.max(0)
        fills = [0, self._dataset.nodata or 0]
        if values.dtype.kind == "u":
            fills.append(np.iinfo(values.dtype).max)
        filled = np.logical_or.reduce([lowest == fill for fill in set(fills)])
        return (filled & (lowest == highest)) | ~np.isfinite(lowest) | ~np.isfinite(highest)

    def _place(self, pixel_size_m: float | None) -> tuple[Grid, float]:
        dataset, corner = self._dataset, self._dataset.transform
        crs = dataset.crs if not corner.is_identity else None
        if not crs and not pixel_size_m:
            fix = "Give `pixel_size_m`, or georeference it."
            raise InputError(self.path, "has no CRS, so its pixel size is unknown", fix)
        if corner.is_identity:
            return Grid("", 0, 0, float(pixel_size_m or 1), *dataset.shape), float(
                pixel_size_m or 1
            )
        if crs and (not crs.is_projected or crs.to_epsg() == 3857):
            raise InputError(self.path, "has a CRS whose units are not ground lengths", _WARP_FIX)
        # Over the whole image, since a small difference would shift its far edge.
        if corner.b or corner.d or abs(corner.a + corner.e) * dataset.height > corner.a:
            raise InputError(self.path, "has pixels that are turned or not square", _WARP_FIX)
        pixel_m = corner.a * crs.linear_units_factor[1] if crs else float(pixel_size_m or 1)
        if pixel_size_m and abs(pixel_size_m / pixel_m - 1) > 0.01:
            cause = f"has {pixel_m:.4g} m pixels, but `pixel_size_m` is {pixel_size_m:g}"
            raise InputError(self.path, cause, "Remove the key, or correct the image.")
        name = crs.to_string() if crs else ""
        return Grid(name, corner.c, corner.f, corner.a, *dataset.shape), pixel_m

    def _probe(self) -> NDArray:
        """(bands, pixels) from all over the image."""
        sides = [min(_PROBE_PX, side) for side in self.grid.shape]
        rows, cols = (
            np.linspace(0, whole - side, _PROBES).astype(int).tolist()
            for whole, side in zip(self.grid.shape, sides, strict=True)
        )
        windows = [as_rasterio(Window(row, col, *sides)) for row in rows for col in cols]
        squares = [self._dataset.read(window=window) for window in windows]
        return np.hstack([square.reshape(len(square), -1) for square in squares])

    def _names(self, given: Sequence[str] | None, probe: NDArray) -> list[str]:
        count = self._dataset.count
        if given is None:
            return self._guessed_names(probe)
        names = [name.lower() for name in given]
        used = [name for name in names if name not in ("alpha", "none")]
        if len(names) != count or not used or len(set(used)) < len(used):
            fix = "Give each band a name of its own there, or `alpha` or `none`."
            raise InputError(self.path, f"has {count} bands, but `bands` is {names}", fix)
        return names

    def _guessed_names(self, probe: NDArray) -> list[str]:
        labels = [(label or "").strip().lower() for label in self._dataset.descriptions]
        labels = [_ALIASES.get(label, label) for label in labels]
        roles = [role.name for role in self._dataset.colorinterp]
        if "palette" in roles:
            raise InputError(self.path, "has a colour table", "Convert it to RGB (pct2rgb).")
        # GDAL tags any fourth 8-bit band as alpha, so the values decide.
        two_valued = np.isin(probe[-1], (0, probe[-1].max())).mean() > 0.9
        alpha = ["alpha"] if len(labels) > 1 and (two_valued or labels[-1] == "alpha") else []
        count = len(labels) - len(alpha)
        if len(set(labels[:count]) - {""}) == count and set(labels) & set(_COLOURS):
            return labels[:count] + alpha
        if count == 1:
            return ["grey", *alpha]
        if count in (3, 4):
            visible = roles[:3] if set(roles[:3]) == set(_COLOURS[:3]) else list(_COLOURS[:3])
            return [*visible, "nir"][:count] + alpha
        fix = "List them in `bands`, such as [blue, green, red, rededge, nir]."
        raise InputError(self.path, f"does not name its {count} bands", fix)

    def _usual_range(self, probe: NDArray) -> tuple[float, float]:
        if probe.dtype == np.uint8:
            return 0, 255
        values = probe[[index - 1 for index in self._indexes.values()]]
        values = values[:, ~self._is_fill(values)]
        if not (values > 0).any():
            fix = "Give `value_range`, the values of black and of white."
            raise InputError(self.path, "has too little data to judge its brightness by", fix)
        # From zero, so that band ratios keep their meaning.
        return 0, float(np.percentile(values, 99.9)) * 1.25


@contextmanager
def open_mosaic(path: Path | str, settings: Mapping[str, Any]) -> Iterator[Mosaic]:
    with open_raster(path) as dataset:
        yield Mosaic(dataset, settings)


def read_thinned(path: Path, longest_side: int) -> tuple[NDArray, Grid]:
    """A result raster's stored values, thinned to fit a figure."""
    with open_raster(path) as dataset:
        step = -(-max(dataset.shape) // longest_side)
        shape = [-(-side // step) for side in dataset.shape]
        corner, resolution = dataset.transform, dataset.res[0] * dataset.width / shape[1]
        grid = Grid("", corner.c, corner.f, resolution, *shape)
        return dataset.read(out_shape=(dataset.count, *shape)), grid
