"""Choose each sensor's reference date, and keep it for later runs."""

from gravelbar.io.records import read_record, write_record
from gravelbar.preprocess.references import choose_references, require_usable
from gravelbar.workflow.job import Job
from gravelbar.workflow.kept_choices import keep_choice, kept_choice


def main(job: Job) -> None:
    records = [read_record(path) for path in job.inputs("records")]
    require_usable(records, job.title)
    dates = choose_references(records, job.settings["reference"], kept_choice(job, "references"))
    keep_choice(job, "references", dates)
    readable = [{"date": r["date"], "sensor": r["sensor"]} for r in records if not r["reason"]]
    write_record(job.output("references"), {"dates": dates, "readable": readable})
