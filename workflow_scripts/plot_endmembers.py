"""A sensor's endmember sheet."""

from gravelbar.bands import SENSOR_LABELS
from gravelbar.figures.endmember_sheet import endmember_sheet
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.endmember_files import read_stored_endmembers
from gravelbar.io.figure_files import save_figure
from gravelbar.io.fraction_files import date_and_sensor
from gravelbar.io.scene_files import read_stored_scene
from gravelbar.io.vectors import read_features
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    scene = read_stored_scene(job.input("scene"), read_corridor(job.input("zones")).mapped)
    endmembers = read_stored_endmembers(job.input("endmembers"))
    day, sensor = date_and_sensor(job.input("scene"))
    title = f"{job.title}: endmembers for {SENSOR_LABELS[sensor]}, {day}"
    sheet = endmember_sheet(endmembers, read_features(job.input("pixels")), scene, sensor, title)
    save_figure(sheet, job.output("figure"))
