"""One chapter's figures and tables, and its rows of the index."""

from gravelbar.io.records import write_record
from gravelbar.io.thesis_files import write_item
from gravelbar.io.thesis_results import Results
from gravelbar.thesis import change, methods, registration, rivers, series, sites, validation
from gravelbar.workflow.job import Job

CHAPTERS = {
    module.__name__.rpartition(".")[2]: module.CHAPTER
    for module in (methods, registration, validation, series, rivers, change, sites)
}


def main(job: Job) -> None:
    results, folder = Results(job.settings["plan"]), job.output("folder")
    folder.mkdir()
    items = CHAPTERS[job.wildcards["chapter"]].items
    write_record(folder / "items.json", [write_item(item, results, folder) for item in items])
