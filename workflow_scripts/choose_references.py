"""Choose each sensor's reference date, and keep it for later runs."""

from gravelbar.io.records import read_record, write_record
from gravelbar.preprocess.references import choose_references, require_usable
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    records = [read_record(path) for path in job.inputs("records")]
    require_usable(records, job.title)
    # No declared output, because Snakemake deletes those before each run of the job.
    memory = job.published("references").with_name("kept_references.json")
    kept = read_record(memory) if memory.exists() else {}
    dates = choose_references(records, job.settings["reference"], kept)
    draft = job.output("references")
    write_record(draft, dates)
    draft.replace(memory)
    readable = [{"date": r["date"], "sensor": r["sensor"]} for r in records if not r["reason"]]
    write_record(job.output("references"), {"dates": dates, "readable": readable})
