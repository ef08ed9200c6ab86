"""The photos that a survey's table lists."""

from gravelbar.io.photo_tables import read_photo_table
from gravelbar.io.records import write_record
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    photos = read_photo_table(job.input("table"))
    write_record(job.output("photos"), {photo.key: photo._asdict() for photo in photos})
