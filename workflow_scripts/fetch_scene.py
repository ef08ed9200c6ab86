"""Download one date's pixels over the corridor and its surroundings."""

from gravelbar.acquisition import Download
from gravelbar.io.clips import fetch_clips
from gravelbar.io.layout_files import read_layout
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    layout = read_layout(job.input("layout"))
    downloads = [Download(**each) for each in job.settings["downloads"]]
    fetch_clips(downloads, layout.surroundings, layout.crs, job.output("clips"))
