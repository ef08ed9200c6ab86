"""Say that comparisons were asked for but have nothing to be scored on."""

from gravelbar.io.records import write_record
from gravelbar.section import Section
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    warning = (
        f"The comparisons {', '.join(job.settings['comparisons'])} were not scored, because the "
        "river has no reference data. Add some under `validation:`."
    )
    write_record(job.output("section"), Section("Comparisons", warnings=[warning]))
