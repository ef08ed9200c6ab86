"""Search each STAC catalogue, unless the same search is already kept."""

from gravelbar.io.layout_files import read_layout
from gravelbar.io.records import write_record
from gravelbar.io.scene_sources import in_degrees
from gravelbar.io.stac_search import answer, box_around, kept_searches
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    layout = read_layout(job.input("layout"))
    box = box_around(in_degrees(layout.corridor, layout.crs))
    kept = kept_searches(job.published("search"))
    searches = [answer(query, box, kept) for query in job.settings["queries"]]
    write_record(job.output("search"), {"searches": searches})
