"""Write the inputs of a simulated riverscape."""

import numpy as np

from gravelbar.io.geopackages import write_features
from gravelbar.io.geotiffs import write_raster
from gravelbar.riverscape.classes import Class, Mesohabitat
from gravelbar.simulate.riverscape import BANDS, SimulatedRiverscape
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    survey = SimulatedRiverscape(**job.settings["simulate"])
    grid, dem = survey.dem()
    write_raster(job.output("dem"), grid, dem[None], ["elevation"], overviews=None)
    write_raster(job.output("image"), survey.grid, survey.image(), BANDS, 0, overviews=None)
    truth, names = np.stack([survey.classes, survey.mesohabitats]), ["class", "mesohabitat"]
    write_raster(job.output("truth"), survey.grid, truth, names, 0, overviews=None)
    write_features(job.output("centreline"), "centreline", survey.centreline(), "LineString")
    for name, legend in (("samples", Class), ("mesohabitat_samples", Mesohabitat)):
        write_features(job.output(name), "samples", survey.samples(legend), "Point")
