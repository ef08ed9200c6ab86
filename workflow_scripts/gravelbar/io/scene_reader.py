"""From an acquisition's files to reflectance on a set of pixels, window by window."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.acquisition import Acquisition, BandSource, MaskSource, Product
from gravelbar.bands import BAND_NAMES
from gravelbar.errors import InputError, SceneError
from gravelbar.io.masks import DECODERS
from gravelbar.io.rasters import open_raster
from gravelbar.io.warping import Displacement, Target, covering_window, target_of, warp
from gravelbar.pixels import PixelSet
from gravelbar.scene import UNOBSERVED, Flag, Scene

# A flag carries over to a grid pixel when it makes up more of it than this.
FLAGGED_SHARE = 0.1
MAX_REFLECTANCE = 2.0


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
    for product in acquisition.products:
        try:
            part = _read_product(product, pixels, names, resampling, displacement)
        except InputError as error:
            raise SceneError(product.name, error.cause, error.fix) from None
        _check_reflectance(part, product)
        empty = (flags & Flag.NODATA != 0) & ~part.flagged(Flag.NODATA)
        take = empty | ((flags & UNOBSERVED != 0) & part.observed)
        reflectance[take], flags[take] = part.reflectance[take], part.flags[take]
    return Scene(pixels, names, reflectance, flags)


def _read_product(
    product: Product,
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
        paths = {*by_file, *(mask.path for mask in product.masks)}
        files = {path: stack.enter_context(open_raster(path)) for path in sorted(paths)}
        for block in pixels.blocks():
            target = target_of(block.grid, displacement)
            for path, sources in by_file.items():
                if found := _read_bands(files[path], sources, target, resampling):
                    columns = [names.index(source.name) for source in sources]
                    reflectance[block.own, columns] = found[0][:, *block.own_at].T
                    flags[block.own] |= found[1][block.own_at]
            for mask in product.masks:
                flags[block.own] |= _read_mask(files[mask.path], mask, target)[block.own_at]
    missing = np.isnan(reflectance).any(1) | (flags & Flag.NODATA != 0)
    reflectance[missing], flags[missing] = np.nan, Flag.NODATA
    return Scene(pixels, names, reflectance, flags)


def _read_bands(
    dataset: Any, sources: list[BandSource], target: Target, resampling: str
) -> tuple[NDArray, NDArray] | None:
    window = covering_window(dataset, target)
    if window is None:
        return None
    stored = dataset.read([source.index for source in sources], window=window)
    scaling = np.array([(source.scale, source.offset) for source in sources], np.float32)
    values = stored.astype(np.float32) * scaling[:, 0, None, None] + scaling[:, 1, None, None]
    missing = (stored == 0).all(0) | ~np.isfinite(values).all(0)
    if dataset.nodata is not None:
        missing |= (stored == dataset.nodata).any(0)
    clipped = np.zeros_like(missing)
    if stored.dtype.kind in "iu":
        at_top = stored == np.iinfo(stored.dtype).max
        # A saturation code, such as Sentinel-2's 65535, is no measurement.
        missing |= (at_top & (values > MAX_REFLECTANCE)).any(0)
        clipped = at_top.any(0) & ~missing
    values[:, missing] = np.nan
    onto_grid = _warper(dataset, window, target)
    return onto_grid(values, resampling), _warp_flags({Flag.CLIPPED: clipped}, onto_grid, target)


def _read_mask(dataset: Any, mask: MaskSource, target: Target) -> NDArray:
    window = covering_window(dataset, target)
    if window is None:
        return np.zeros(target.grid.shape, np.uint16)
    codes = np.nan_to_num(dataset.read(mask.index, window=window)).astype(np.int32)
    return _warp_flags(DECODERS[mask.kind](codes), _warper(dataset, window, target), target)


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


def _check_reflectance(scene: Scene, product: Product) -> None:
    values = scene.reflectance[scene.observed]
    if len(values) and not 0.002 < (typical := float(np.median(values))) < 1.2:
        band = product.bands[0]
        cause = (
            f"its typical value is {typical:.4g} with scale {band.scale:g} and offset "
            f"{band.offset:g}, which cannot be reflectance"
        )
        raise SceneError(product.name, cause, "Set `scale` and `offset` in the scene table.")
