"""Mark the corridor's pixels at one resolution."""

from gravelbar.errors import GravelbarError
from gravelbar.io.corridor_files import write_corridor
from gravelbar.io.layout_files import read_layout
from gravelbar.io.vectors import read_features
from gravelbar.preprocess.built_up import without_built_up
from gravelbar.preprocess.layout import rasterise
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    resolution = int(job.wildcards["resolution"])
    corridor = rasterise(read_layout(job.input("layout")), resolution)
    if path := job.optional_input("built_up"):
        built_up = read_features(path, corridor.pixels.grid.crs)
        corridor = without_built_up(corridor, built_up, job.settings["road_width_m"])
    if not corridor.inside.any():
        raise GravelbarError(
            f"The corridor of {job.title} is too thin to hold a {resolution} m pixel. "
            "Raise `buffer_m`."
        )
    write_corridor(job.output("zones"), corridor)
