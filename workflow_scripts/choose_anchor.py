"""Choose the sensor whose reference date fixes the geometry, and keep it for later runs."""

from gravelbar.io.records import read_record, write_record
from gravelbar.preprocess.anchor import choose_anchor
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    # No declared output, because Snakemake deletes those before each run of the job.
    memory = job.published("anchor").with_name("kept_anchor.json")
    kept = read_record(memory)["sensor"] if memory.exists() else None
    sensors = read_record(job.input("references"))["dates"]
    anchor = {"sensor": choose_anchor(sensors, job.settings["reference_sensor"], kept)}
    write_record(job.output("anchor"), anchor)
    job.output("anchor").replace(memory)
    write_record(job.output("anchor"), anchor)
