"""Ask OpenStreetMap for a river, and keep the reply."""

from gravelbar.io.overpass import ask_overpass, river_query
from gravelbar.io.records import write_record
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    source = job.settings["source"]
    query = river_query(source["name"], source["bbox"])
    write_record(job.output("reply"), {"query": query} | ask_overpass(source["url"], query))
