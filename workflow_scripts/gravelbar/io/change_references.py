"""A user's reference for a pair of dates."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.change.fractions import TRANSITIONS
from gravelbar.change.reference import ReferenceChange, from_class_maps, from_polygons
from gravelbar.endmembers import CLASSES
from gravelbar.errors import InputError
from gravelbar.features import Features
from gravelbar.grid import Grid
from gravelbar.io.rasters import read_warped
from gravelbar.io.vectors import read_features
from gravelbar.pixels import PixelSet

SAMPLE_SPACING_M = 2.5
_ROLES = ("from_class", "to_class")


def read_reference_change(
    settings: Mapping[str, Any], pixels: PixelSet, min_area_m2: float
) -> ReferenceChange:
    if path := settings["polygons"]:
        features = read_polygons(path, pixels.grid.crs)
        transitions = _transitions(features, path)
        extent = settings["extent"] and read_polygons(settings["extent"], features.crs).geometries
        changed = transitions >= 0
        reference = from_polygons(
            pixels, features.geometries[changed], transitions[changed], min_area_m2, extent
        )
        if not (reference.flows > 0).any():
            fix = "Check its CRS, and that the polygons lie within any `extent`."
            raise InputError(path, "has no polygon of change in the corridor", fix)
        return reference
    before, after = (
        partial(_classes, settings[end], settings["codes"]) for end in ("before", "after")
    )
    side = round(pixels.grid.resolution / SAMPLE_SPACING_M)
    reference = from_class_maps(pixels, before, after, side, min_area_m2)
    if np.isnan(reference.flows).all():
        cause = f"shares no classified ground in the corridor with {settings['after']}"
        raise InputError(settings["before"], cause, "Check both rasters' CRS, and `codes`.")
    return reference


def read_polygons(path: str, crs: str) -> Features:
    features = read_features(path, crs)
    features = features.subset(shapely.get_dimensions(features.geometries) == 2)
    if not len(features):
        raise InputError(path, "holds no polygon", "Draw the areas as polygons.")
    return features


def _classes(path: str, codes: Mapping[str, list[int]], grid: Grid) -> NDArray:
    values = read_warped(path, grid, [1], "nearest")[0]
    classes = np.full(grid.shape, -1, np.int8)
    for index, cover in enumerate(CLASSES):
        classes[np.isin(values, codes[cover])] = index
    return classes


def _transitions(features: Features, path: str) -> NDArray:
    """Places in TRANSITIONS; -1 for a polygon that keeps its class."""
    fix = f"Give each polygon a `from_class` and a `to_class`: {', '.join(CLASSES)}."
    columns = []
    for role in _ROLES:
        if role not in features.attributes:
            raise InputError(path, f"has no attribute `{role}`", fix)
        columns.append([str(value).strip().lower() for value in features.attributes[role]])
        if unknown := [name for name in columns[-1] if name not in CLASSES]:
            raise InputError(path, f"has the {role} {unknown[0]!r}", fix)
    pairs = zip(*columns, strict=True)
    return np.array([TRANSITIONS.index(pair) if pair in TRANSITIONS else -1 for pair in pairs])
