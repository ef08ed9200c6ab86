"""The legend, the overlays, and the samples as training and validation pixels."""

import numpy as np

from gravelbar.catchment.samples import hold_out, thinned
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.cover_inputs import read_cover_inputs
from gravelbar.io.cover_samples import write_samples
from gravelbar.io.geotiffs import write_pixels
from gravelbar.io.legend_files import write_legend
from gravelbar.io.records import write_record
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    settings, pixels = job.settings, read_corridor(job.input("zones")).mapped
    overlays = dict(settings["overlays"])
    inputs = read_cover_inputs(job.input("samples"), settings["legend"], overlays, pixels)
    split = (settings[key] for key in ("held_out_share", "separation_m", "seed"))
    samples = thinned(hold_out(inputs.samples, pixels, *split), settings["seed"])
    write_samples(job.output("samples"), samples, pixels)
    write_legend(job.output("legend"), inputs.legend)
    burnt = inputs.overlays[:, None]
    write_pixels(job.output("overlays"), pixels, burnt, ["class"], 0, overviews="nearest")
    record = {"years": np.unique(samples.year), "warnings": inputs.warnings}
    write_record(job.output("record"), record)
