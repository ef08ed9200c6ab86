"""One year's bands, tasselled cap, indices and elevation."""

import numpy as np

from gravelbar.catchment.feature_stack import feature_names, spectral_features
from gravelbar.errors import InputError
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.layer_files import layer_writer, parts_of, read_layers
from gravelbar.io.rasters import raster_info, read_warped_pixels
from gravelbar.workflow.job import Job

MIN_DEM_SHARE = 0.95


def main(job: Job) -> None:
    pixels, dem = read_corridor(job.input("zones")).mapped, job.optional_input("dem")
    info = raster_info(job.input("composite"))
    tags = {key: info.tags.get(key, "") for key in ("SENSOR", "LEVEL")}
    names, covered = (*feature_names(info.names), *(["elevation"] if dem else [])), 0
    with layer_writer(job.output("features"), pixels, names, tags=tags) as write:
        for _, part in parts_of(pixels):
            layers = spectral_features(read_layers(job.input("composite"), part), *tags.values())
            if dem:
                layers["elevation"] = read_warped_pixels(dem, part, [1])[:, 0]
                covered += np.isfinite(layers["elevation"]).sum()
            write(part, layers)
    if dem and covered < MIN_DEM_SHARE * len(pixels):
        cause = f"covers only {covered / len(pixels):.0%} of the catchment"
        raise InputError(dem, cause, "Give a DEM of all of it, or remove `dem`.")
