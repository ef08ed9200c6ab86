"""The raster of the mesohabitats, and their areas."""

from gravelbar.figures.riverscape_colours import raster_legend
from gravelbar.io.object_files import read_arrays, read_objects, write_class_raster
from gravelbar.io.result_tables import write_table
from gravelbar.riverscape.classes import Mesohabitat
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    objects, classes = (
        read_objects(job.input("table")),
        read_arrays(job.input("classes"))["classes"],
    )
    legend = raster_legend(Mesohabitat)
    write_class_raster(job.output("mesohabitats"), job.input("ids"), objects, classes, legend)
    write_table(job.output("areas"), objects.areas_by(classes, Mesohabitat, "mesohabitat"))
