"""Put a catchment's polygons in a metric CRS."""

from gravelbar.io.catchment_vectors import read_outline
from gravelbar.io.layout_files import write_layout
from gravelbar.io.records import write_record
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    keys = ("area_layer", "area_crs", "crs", "resolution_m")
    layout = read_outline(job.input("area"), *(job.settings[key] for key in keys))
    write_layout(job.output("layout"), layout)
    longitude, latitude = layout.centre()
    write_record(job.output("place"), {"longitude": longitude, "latitude": latitude})
