"""Choose the sensor whose reference date fixes the geometry, and keep it for later runs."""

from gravelbar.io.records import read_record, write_record
from gravelbar.preprocess.anchor import choose_anchor
from gravelbar.workflow.job import Job
from gravelbar.workflow.kept_choices import keep_choice, kept_choice


def main(job: Job) -> None:
    kept = kept_choice(job, "anchor").get("sensor")
    sensors = read_record(job.input("references"))["dates"]
    anchor = {"sensor": choose_anchor(sensors, job.settings["reference_sensor"], kept)}
    keep_choice(job, "anchor", anchor)
    write_record(job.output("anchor"), anchor)
