"""Buffer the user's outline in a metric CRS."""

from gravelbar.io.layout_files import write_layout
from gravelbar.io.vectors import read_features
from gravelbar.preprocess.layout import lay_out
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    path, settings = job.input("outline"), job.settings
    outline = read_features(
        path, layer=settings["corridor_layer"], assume_crs=settings["corridor_crs"]
    )
    envelope = read_features(found) if (found := job.optional_input("envelope")) else None
    layout = lay_out(outline, settings["buffer_m"], settings["crs"], str(path), envelope)
    write_layout(job.output("layout"), layout)
