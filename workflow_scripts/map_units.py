"""Rasters of the classes and units, their areas, and the active channel's polygons."""

import numpy as np
import shapely

from gravelbar.features import Features
from gravelbar.figures.palette import CLASS_COLOURS, rgb
from gravelbar.figures.riverscape_colours import raster_legend
from gravelbar.io.geopackages import write_features
from gravelbar.io.object_files import dissolve, read_arrays, read_objects, write_class_raster
from gravelbar.io.result_tables import write_table
from gravelbar.riverscape.classes import Class, Unit
from gravelbar.riverscape.refinement import dense_vegetation
from gravelbar.study.riverscape import Refinement
from gravelbar.workflow.job import Job

CHANNELS = {
    "active_channel": (Class.WATER, Class.SEDIMENT),
    "total_active_channel": (Class.WATER, Class.SEDIMENT, Class.SPARSE_VEGETATION),
}


def main(job: Job) -> None:
    ids, objects = job.input("ids"), read_objects(job.input("table"))
    arrays = read_arrays(job.input("classes"))
    for name, legend in (("classes", Class), ("refined", Class), ("units", Unit)):
        write_class_raster(job.output(name), ids, objects, arrays[name], raster_legend(legend))
    refined = arrays["refined"]

    # Sparse vegetation is a mixture and bare floodplain may be anything, so neither is a reference.
    dense = dense_vegetation(objects, Refinement(**job.settings["refinement"]))
    covers = {
        "gravel": refined == Class.SEDIMENT,
        "vegetation": (refined == Class.FLOODPLAIN) & dense,
        "water": refined == Class.WATER,
    }
    codes = {code: (name, rgb(CLASS_COLOURS[name])) for code, name in enumerate(covers, 1)}
    cover = np.select(list(covers.values()), list(codes), 0)
    write_class_raster(job.output("cover"), ids, objects, cover, codes)

    for name, members in CHANNELS.items():
        whole = dissolve(ids, objects, np.isin(refined, members).astype(np.uint8)).of(1)
        parts = shapely.get_parts(whole.simplify(0))
        parts = parts[shapely.area(parts) > 0]
        features = Features(parts, objects.grid.crs, {"area_ha": shapely.area(parts) / 10_000})
        write_features(job.output(name), name, features, "Polygon")
    write_table(job.output("areas"), objects.areas_by(arrays["units"], Unit, "unit"))
