"""The reference date's fractions beside its true colour."""

from gravelbar.bands import SENSOR_LABELS, VISIBLE_BANDS
from gravelbar.figures.fraction_maps import fraction_maps
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.figure_files import save_figure
from gravelbar.io.fraction_files import date_and_sensor, read_fractions
from gravelbar.io.scene_files import read_stored_scene
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    corridor = read_corridor(job.input("zones"))
    scene = read_stored_scene(job.input("scene"), corridor.pixels, VISIBLE_BANDS)
    fractions = read_fractions(job.input("fractions"), corridor.mapped)
    day, sensor = date_and_sensor(job.input("scene"))
    title = f"{job.title}, {day}, {SENSOR_LABELS[sensor]}"
    save_figure(fraction_maps(scene, corridor, fractions, title), job.output("figure"))
