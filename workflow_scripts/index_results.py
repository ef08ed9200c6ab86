"""The STAC catalogue of the rasters, and the format version."""

from pathlib import Path

from gravelbar.io.result_catalogue import write_catalogue
from gravelbar.io.results_format import write_format
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    title = job.settings["title"] or "gravelbar results"
    write_catalogue(job.output("catalogue"), Path("results"), job.settings["names"], title)
    write_format(job.output("format"))
