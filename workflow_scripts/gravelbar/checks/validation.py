"""Problems with a river's reference data, found without processing it."""

from pathlib import Path

import numpy as np
import shapely

from gravelbar.checks import noting
from gravelbar.checks.rivers import sound_layout_of
from gravelbar.errors import InputError
from gravelbar.io.rasters import open_raster
from gravelbar.io.reference_rasters import FineRaster, Orthophoto, class_source, recoded
from gravelbar.io.reference_vectors import (
    read_cover_polygons,
    read_point_grid,
    read_training_samples,
)
from gravelbar.io.vectors import read_features
from gravelbar.preprocess.layout import Layout
from gravelbar.study.reference_data import Reference
from gravelbar.study.river import River

_PREVIEW_CELLS = 1024


def problems(river: River) -> list[str]:
    found: list[str] = []
    references = river.references()
    layout = sound_layout_of(river) if references else None
    if layout is None:
        return []
    for name, reference in references.items():
        with noting(found, f"validation.{name}"):
            _check(reference, layout)
    return found


def _check(reference: Reference, layout: Layout) -> None:
    files = [reference.points, reference.polygons, reference.raster, *reference.orthophoto]
    paths = [Path(file) for file in (*files, reference.samples, reference.exclude) if file]
    if not all(path.is_absolute() for path in paths):
        return  # products of the study, not made yet
    path, settings = paths[0], reference.model_dump()
    crs = layout.crs
    if reference.points:
        shapes = read_point_grid(path, crs, settings)[0]
    elif reference.polygons:
        shapes = read_cover_polygons(path, crs, settings)[0]
    elif reference.raster:
        raster = FineRaster.open(path, crs)
        class_source(raster, reference.classes)
        with open_raster(path) as dataset:
            shape = tuple(min(side, _PREVIEW_CELLS) for side in dataset.shape)
            preview = dataset.read(1, out_shape=shape, masked=True).astype(float)
        recoded(preview.filled(np.nan), reference.classes, path)
        shapes = np.array([raster.footprint])
    else:
        photo = Orthophoto.open([Path(file) for file in reference.orthophoto], crs)
        samples = Path(str(reference.samples))
        photo.clip_samples(*read_training_samples(samples, crs, settings), samples)
        shapes = np.array([photo.footprint])
    if reference.exclude:
        read_features(reference.exclude)
    if not shapely.intersects(layout.corridor, shapes).any():
        fix = "Check its CRS, and that it shows this river."
        raise InputError(path, "lies outside the corridor", fix)
