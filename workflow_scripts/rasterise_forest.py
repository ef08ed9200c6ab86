"""The pixels of the user's undisturbed forest."""

import numpy as np

from gravelbar.io.catchment_vectors import read_mask
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.geotiffs import write_pixels
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    pixels = read_corridor(job.input("zones")).mapped
    forest = read_mask(job.input("forest"), pixels).astype(np.uint8)
    write_pixels(job.output("forest"), pixels, forest[:, None], ["forest"], 0, overviews=None)
