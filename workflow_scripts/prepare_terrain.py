"""Put the DEM on a river's grid, far enough out for the ridges that shade it."""

import numpy as np

from gravelbar.errors import InputError
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.rasters import read_warped_pixels
from gravelbar.io.terrain_files import write_terrain
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    corridor = read_corridor(job.input("zones"))
    write_terrain(job.input("dem"), corridor.pixels, job.output("near"), job.output("far"))
    if np.isnan(read_warped_pixels(job.output("near"), corridor.mapped, None, "nearest")).all():
        fix = "Check its CRS and that it holds metres, or remove `dem`."
        raise InputError(job.input("dem"), "has no elevation in the corridor", fix)
