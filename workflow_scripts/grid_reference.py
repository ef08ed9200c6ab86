"""A reference of any kind as the fractions of each pixel of one grid."""

import numpy as np

from gravelbar.errors import InputError
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.reference_files import ReferenceFractions, write_reference
from gravelbar.io.reference_rasters import FineRaster, class_source
from gravelbar.io.reference_vectors import (
    read_cover_polygons,
    read_point_grid,
    read_training_samples,
)
from gravelbar.io.vectors import read_features
from gravelbar.validation.coverage import class_shares, fractions_of, polygon_source, touched
from gravelbar.validation.labels import CODES
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    settings, path = job.settings["reference"], job.input("source")
    pixels = read_corridor(job.input("zones")).mapped
    crs, kind = pixels.grid.crs, settings["kind"]
    cell_m: float | None = None
    if kind == "points":
        squares, codes, cell_m = read_point_grid(path, crs, settings)
        shares = class_shares(pixels, polygon_source(squares, codes))
    elif kind == "polygons":
        shares = class_shares(pixels, polygon_source(*read_cover_polygons(path, crs, settings)))
    else:
        ours = {code: name for name, code in CODES.items()}
        raster = FineRaster.open(path, crs)
        source = class_source(raster, settings["classes"] if kind == "raster" else ours)
        shares, cell_m = class_shares(pixels, source, raster.cell_m), raster.cell_m
    if not shares.any():
        fix = "Check its CRS, and that it shows this river."
        raise InputError(path, "has no gravel, vegetation or water inside the corridor", fix)

    excluded = np.zeros(len(pixels), bool)
    if samples := job.optional_input("samples"):
        excluded |= touched(pixels, read_training_samples(samples, crs, settings)[0])
    if exclude := job.optional_input("exclude"):
        excluded |= touched(pixels, read_features(exclude, crs).geometries)
    fractions = fractions_of(shares, settings["min_coverage"])
    reference = ReferenceFractions(fractions, shares.sum(1), excluded, cell_m)
    write_reference(job.output("fractions"), pixels, reference)
