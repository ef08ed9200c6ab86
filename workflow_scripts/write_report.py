"""The report and the closing summary."""

from collections import defaultdict

from gravelbar.figures.report import render_report, render_summary
from gravelbar.io.records import write_text
from gravelbar.io.result_tables import read_result_table
from gravelbar.io.sections import read_section
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    sections = defaultdict(list)
    for path in job.inputs("sections"):
        sections[path.parts[1]].append(read_section(path))
    tables = {
        table.path: read_result_table(table.path)
        for parts in sections.values()
        for part in parts
        for table in part.tables
    }
    title, simulated = job.settings["title"] or "gravelbar report", job.settings["simulated"]
    write_text(job.output("report"), render_report(title, sections, tables, simulated))
    write_text(job.output("summary"), render_summary(sections, simulated))
