"""Scenes on a river's grid: reflectance as scaled integers, then a band of flags."""

from pathlib import Path

import numpy as np

from gravelbar.io.geotiffs import write_pixels
from gravelbar.io.rasters import raster_info, read_pixels
from gravelbar.pixels import PixelSet
from gravelbar.scene import Flag, Scene

SCALE = 1e-4
NODATA = -32768


def write_scene(path: Path, scene: Scene) -> None:
    counts = np.clip(np.rint(scene.reflectance / SCALE), NODATA + 1, -NODATA - 1)
    values = np.empty((len(scene.pixels), len(scene.bands) + 1), np.int16)
    values[:, :-1] = np.where(np.isnan(counts), NODATA, counts)
    values[:, -1] = scene.flags
    names, scales = [*scene.bands, "flags"], [SCALE] * len(scene.bands) + [1]
    write_pixels(path, scene.pixels, values, names, NODATA, scales=scales, overviews=None)


def read_stored_scene(path: Path, pixels: PixelSet) -> Scene:
    values = read_pixels(path, pixels)
    counts, flags = values[:, :-1], values[:, -1]
    reflectance = counts * np.float32(SCALE)
    reflectance[counts == NODATA] = np.nan
    flags = np.where(flags == NODATA, int(Flag.NODATA), flags).astype(np.uint16)
    return Scene(pixels, raster_info(path).names[:-1], reflectance, flags)
