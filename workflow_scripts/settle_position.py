"""Find the position that corrected dates are put in, and keep it for later runs."""

from gravelbar.io.records import read_record, write_record
from gravelbar.preprocess.anchor import typical_position
from gravelbar.workflow.job import Job
from gravelbar.workflow.kept_choices import keep_choice, kept_choice


def main(job: Job) -> None:
    position = typical_position(
        map(read_record, job.inputs("records")), kept_choice(job, "position")
    )
    keep_choice(job, "position", position)
    write_record(job.output("position"), position)
