"""Problems with a river's corridor and the files that go with it."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gravelbar.bands import REQUIRED_BANDS, SENSORS
from gravelbar.checks import given, noting
from gravelbar.errors import InputError
from gravelbar.grid import Grid
from gravelbar.io.endmember_files import read_spectra
from gravelbar.io.endmember_samples import read_samples
from gravelbar.io.gauges import read_gauge
from gravelbar.io.rasters import raster_info, read_warped
from gravelbar.io.vectors import read_features
from gravelbar.pixels import PixelSet
from gravelbar.preprocess.layout import Layout, lay_out
from gravelbar.preprocess.masking.s2cloudless import NOT_INSTALLED
from gravelbar.study.river import River

_DEM_PROBES = 20


def problems(river: River) -> list[str]:
    """`river` may lack its corridor and scenes, where the study file has them wrong."""
    found: list[str] = []
    layout = None
    with noting(found, "corridor"):
        layout = layout_of(river)
    checks: list[tuple[str, str | None, Callable[[Path], Any]]] = [
        ("gauge", river.gauge, read_gauge),
        ("dem", river.dem, partial(_check_dem, layout)),
        ("sites", river.sites, partial(_check_shapes, layout, 2)),
        ("built_up", river.built_up, partial(_check_shapes, layout, None)),
        ("centreline", river.centreline, partial(_check_shapes, layout, 1)),
        ("stable_points", river.registration.stable_points, partial(_check_shapes, None, None)),
        ("endmembers.samples", river.endmembers.samples, partial(_check_samples, layout)),
        *(("endmembers.table", t, partial(_check_spectra, river)) for t in river.endmembers.table),
    ]
    for key, file, check in checks:
        if path := given(file):
            with noting(found, key):
                check(path)
    if river.clouds.s2cloudless and not find_spec("s2cloudless"):
        found.append(NOT_INSTALLED)
    return found


def sound_layout_of(river: River) -> Layout | None:
    """None if the corridor is not made yet, or has problems that `problems` reports."""
    with noting([]):
        return layout_of(river)
    return None


def layout_of(river: River) -> Layout | None:
    if not given(river.corridor):
        return None
    outline = read_features(
        river.corridor, layer=river.corridor_layer, assume_crs=river.corridor_crs
    )
    return lay_out(outline, river.buffer_m, river.crs, river.corridor)


def _check_shapes(layout: Layout | None, dimensions: int | None, path: Path) -> None:
    shapes = read_features(path, layout.crs if layout else None).geometries
    if dimensions and dimensions not in shapely.get_dimensions(shapes):
        kind = "polygon" if dimensions == 2 else "line"
        raise InputError(path, f"holds no {kind}", f"Draw at least one {kind}.")
    if layout and not shapely.intersects(layout.surroundings, shapes).any():
        raise InputError(
            path, "lies outside the corridor", "Check its CRS, and that it is this river's."
        )


def _check_samples(layout: Layout | None, path: Path) -> None:
    _check_shapes(layout, None, path)
    if layout:
        read_samples(path, PixelSet.from_mask(layout.grid(60), np.ones((1, 1), bool)))


def _check_spectra(river: River, path: Path) -> None:
    """A table has to suit one sensor, not all."""
    needed = [band for band in REQUIRED_BANDS if band in (river.bands or REQUIRED_BANDS)]
    errors = []
    for sensor in SENSORS:
        try:
            if read_spectra([path], sensor, needed).members:
                return
        except InputError as error:
            errors.append(error)
    raise errors[0] if errors else InputError(path, "has no spectrum of any class", "Add some.")


def _check_dem(layout: Layout | None, path: Path) -> None:
    if not raster_info(path).grid.crs:
        raise InputError(path, "has no CRS", "Assign one in QGIS and save it again.")
    if layout:
        points = shapely.get_coordinates(layout.corridor)
        probes = (
            Grid(layout.crs, x, y, 30, 2, 2) for x, y in points[:: len(points) // _DEM_PROBES + 1]
        )
        if not any(np.isfinite(read_warped(path, probe, [1])).any() for probe in probes):
            raise InputError(path, "does not cover the corridor", "Check its CRS and its extent.")
