"""From an acquisition's files to reflectance on a set of pixels, window by window."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import MaskFlags

from gravelbar.acquisition import Acquisition, BandSource, MaskSource, Product
from gravelbar.bands import BAND_NAMES
from gravelbar.errors import InputError, SceneError
from gravelbar.io.masks import DECODERS, as_codes
from gravelbar.io.offsets import settle_offsets
from gravelbar.io.rasters import open_raster
from gravelbar.io.warping import Displacement, Target, covering_window, target_of, warp
from gravelbar.pixels import PixelSet
from gravelbar.scene import Flag, Scene

# A flag carries over to a grid pixel when it makes up more of it than this.
FLAGGED_SHARE = 0.1
MAX_REFLECTANCE = 2.0
# Of one block's window in a scene: a 128-pixel block of 60 m in pixels of 2 m.
MAX_WINDOW_PIXELS = 16_000_000
SCAN_CORRECTOR_FAILED = "2003-05-31"
WIDEST_GAP_M = 480
# Else GDAL writes an index beside a .tar.gz, and decodes JPEG 2000 on every core.
GDAL_OPTIONS = {"CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO", "GDAL_NUM_THREADS": "1"}

_SATURATION_CODE_ABOVE = 1.5
_SCALING_FIX = (
    "Reflectance is value × `scale` + `offset`: set both in the scene table, or beside `folder` "
    "or `stac`."
)


def read_scene(
    acquisition: Acquisition,
    pixels: PixelSet,
    resampling: str = "auto",
    bands: Sequence[str] | None = None,
    displacement: Displacement | None = None,
) -> Scene:
    """Mosaic the products, with the provider's flags. Raises `SceneError` for a bad scene.

    `displacement(x, y)` gives the metres east and north at which the scene shows the ground at
    (x, y). It is taken out in the same resampling.
    """
    held = [{band.name for band in product.bands} for product in acquisition.products]
    names = tuple(name for name in bands or BAND_NAMES if all(name in each for each in held))
    reflectance = np.full((len(pixels), len(names)), np.nan, np.float32)
    flags = np.full(len(pixels), Flag.NODATA, np.uint16)
    for product in settle_offsets(acquisition).products:
        # Overlapping tiles show the same cloud, so a later one only fills what is empty.
        empty = flags & Flag.NODATA != 0
        try:
            with rasterio.Env(**GDAL_OPTIONS):
                wanted = pixels if empty.all() else pixels.subset(empty)
                part = _read_product(
                    product, acquisition.level, wanted, names, resampling, displacement
                )
        except InputError as error:
            raise SceneError(product.name, error.cause, error.fix) from None
        _check_reflectance(part, product)
        if wanted is pixels:
            reflectance, flags = part.reflectance, part.flags
        else:
            reflectance[empty], flags[empty] = part.reflectance, part.flags
    scene = Scene(pixels, names, reflectance, flags)
    if acquisition.sensor == "etm" and acquisition.date >= SCAN_CORRECTOR_FAILED:
        return scene.with_flag(Flag.GAP, _stripes(scene))
    return scene


def _read_product(
    product: Product,
    level: str,
    pixels: PixelSet,
    names: tuple[str, ...],
    resampling: str,
    displacement: Displacement | None,
) -> Scene:
    reflectance = np.full((len(pixels), len(names)), np.nan, np.float32)
    flags = np.zeros(len(pixels), np.uint16)
    by_file = defaultdict(list)
    for band in product.bands:
        if band.name in names:
            by_file[band.path].append(band)
    with ExitStack() as stack:
        paths = {*by_file, *(mask.path for mask in product.masks if mask.kind != "gml")}
        files = {path: stack.enter_context(open_raster(path)) for path in sorted(paths)}
        if not all(dataset.crs for dataset in files.values()):
            raise InputError(product.name, "has no CRS", "Export it again with its georeferencing.")
        masks = [_mask_reader(mask, files, pixels.grid.crs) for mask in product.masks]
        for block in pixels.blocks():
            target = target_of(block.grid, displacement)
            for path, sources in by_file.items():
                if found := _read_bands(files[path], sources, level, target, resampling):
                    columns = [names.index(source.name) for source in sources]
                    reflectance[block.own, columns] = found[0][:, *block.own_at].T
                    flags[block.own] |= found[1][block.own_at]
            for read_mask in masks:
                flags[block.own] |= read_mask(target)[block.own_at]
    missing = np.isnan(reflectance).any(1) | (flags & Flag.NODATA != 0)
    reflectance[missing], flags[missing] = np.nan, Flag.NODATA
    return Scene(pixels, names, reflectance, flags)


def _read_bands(
    dataset: Any, sources: list[BandSource], level: str, target: Target, resampling: str
) -> tuple[NDArray, NDArray] | None:
    window = covering_window(dataset, target)
    if window is None:
        return None
    if window.width * window.height > MAX_WINDOW_PIXELS:
        cause = "has pixels far finer than Sentinel-2's or Landsat's"
        raise InputError(dataset.name, cause, "Check its CRS, or export it at 10 m or 30 m.")
    stored = dataset.read([source.index for source in sources], window=window)
    scaling = np.array([(source.scale, source.offset) for source in sources], np.float32)
    with np.errstate(over="ignore"):  # QGIS's nodata is the lowest float
        values = np.multiply(stored, scaling[:, 0, None, None], dtype=np.float32)
    values += scaling[:, 1, None, None]
    if _all_measured(dataset, stored):
        return _warper(dataset, window, target)(values, resampling), np.zeros(
            target.grid.shape, np.uint16
        )
    # Only surface reflectance without an offset can truly be zero in one band.
    zero = stored == 0
    missing = zero.any(0) if level == "toa" or sources[0].offset < 0 else zero.all(0)
    missing |= ~np.isfinite(values).all(0) | (stored <= -9999).any(0)
    if dataset.nodata is not None:
        missing |= (stored == dataset.nodata).any(0)
    elif MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
        missing |= dataset.read_masks(1, window=window) == 0
    clipped = np.zeros_like(missing)
    if stored.dtype.kind in "iu" and (at_top := stored == np.iinfo(stored.dtype).max).any():
        # A saturation code, such as Sentinel-2's 65535, is no measurement.
        missing |= (at_top & (values > MAX_REFLECTANCE)).any(0)
        clipped = at_top.any(0) & ~missing
        # Landsat's stands on many a bright bar, which is at least as bright as anything around.
        for layer, coded in zip(values, at_top & (values > _SATURATION_CODE_ABOVE), strict=True):
            if (measured := ~coded & ~missing).any():
                layer[coded] = layer[measured].max()
    values[:, missing] = np.nan
    onto_grid = _warper(dataset, window, target)
    return onto_grid(values, resampling), _warp_flags({Flag.CLIPPED: clipped}, onto_grid, target)


def _all_measured(dataset: Any, stored: NDArray) -> bool:
    """A quick look that spares most windows the search for nodata and saturation."""
    if stored.dtype.kind not in "iu" or MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
        return False
    low, high = stored.min(), stored.max()
    return (
        low > 0 and high < np.iinfo(stored.dtype).max and not low <= (dataset.nodata or 0) <= high
    )


def _mask_reader(mask: MaskSource, files: dict[str, Any], crs: str) -> Callable[[Target], NDArray]:
    if mask.kind != "gml":
        return lambda target: _read_mask(files[mask.path], mask, target)
    from gravelbar.io.gml_masks import burn, read_cloud_polygons  # few scenes need these imports

    polygons = read_cloud_polygons(mask.path, crs)
    return lambda target: burn(polygons, target)


def _read_mask(dataset: Any, mask: MaskSource, target: Target) -> NDArray:
    window = covering_window(dataset, target)
    if window is None:
        return np.zeros(target.grid.shape, np.uint16)
    layers = DECODERS[mask.kind](as_codes(dataset.read(mask.index, window=window)))
    return _warp_flags(layers, _warper(dataset, window, target), target)


def _warper(dataset: Any, window: Any, target: Target) -> Callable[[NDArray, str], NDArray]:
    transform = dataset.window_transform(window)
    return lambda values, resampling: warp(values, transform, dataset.crs, target, resampling)


def _warp_flags(
    layers: dict[Flag, NDArray], onto_grid: Callable[[NDArray, str], NDArray], target: Target
) -> NDArray:
    """Each flag moves as its own yes-or-no layer, because codes cannot be interpolated."""
    flags = np.zeros(target.grid.shape, np.uint16)
    for flag, where in layers.items():
        if where.any():
            share = onto_grid(where[None].astype(np.float32), "average")[0]
            flags[share > FLAGGED_SHARE] |= int(flag)
    return flags


def _stripes(scene: Scene) -> NDArray:
    """Missing pixels with data on both sides, unlike those beyond a scene's edge."""
    missing, grow = scene.flagged(Flag.NODATA), scene.pixels.grow
    reach = math.ceil(WIDEST_GAP_M / 2 / scene.pixels.grid.resolution) + 1
    # A stripe at the edge of the set has data on one side only, hence twice the reach.
    return missing & ~grow(~grow(~missing, 2 * reach), 2 * reach)


def _check_reflectance(scene: Scene, product: Product) -> None:
    observed = np.flatnonzero(scene.observed)
    values = scene.reflectance[observed[:: len(observed) // 50_000 + 1]]
    if not values.size:
        return
    typical = float(np.median(values))
    visible = values[:, [name in ("green", "red") for name in scene.bands]]
    if typical > 1.2 or np.quantile(np.abs(values), 0.99) < 0.002:
        finding = f"its typical value is {typical:.4g}"
    elif visible.size and (negative := (visible < -0.02).mean(0).max()) > 0.25:
        finding = f"{negative:.0%} of its pixels are negative"
    else:
        return
    band = product.bands[0]
    scaling = f"with scale {band.scale:g} and offset {band.offset:g}"
    raise SceneError(
        product.name, f"{finding} {scaling}, which cannot be reflectance", _SCALING_FIX
    )
