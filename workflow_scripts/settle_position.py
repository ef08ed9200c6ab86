"""Find the position that corrected dates are put in, and keep it for later runs."""

from gravelbar.io.records import read_record, write_record
from gravelbar.preprocess.anchor import typical_position
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    # No declared output, because Snakemake deletes those before each run of the job.
    memory = job.published("position").with_name("kept_position.json")
    kept = read_record(memory) if memory.exists() else {}
    position = typical_position(map(read_record, job.inputs("records")), kept)
    write_record(job.output("position"), position)
    job.output("position").replace(memory)
    write_record(job.output("position"), position)
