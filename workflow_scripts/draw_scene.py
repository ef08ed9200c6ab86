"""One date's picture, for a person to accept or reject, and its layers for the report's map."""

from gravelbar.bands import SENSOR_LABELS, VISIBLE_BANDS
from gravelbar.figures.quicklook import quicklook
from gravelbar.figures.tile_sheets import tile_sheet
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.fraction_files import read_fractions
from gravelbar.io.picture_files import save_picture
from gravelbar.io.records import read_record
from gravelbar.io.scene_files import read_stored_scene
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    corridor = read_corridor(job.input("zones"))
    scene = read_stored_scene(job.input("scene"), corridor.pixels, VISIBLE_BANDS)
    record, path = read_record(job.input("record")), job.optional_input("fractions")
    fractions = read_fractions(path, corridor.mapped) if path else None
    title = f"{job.title}, {record['date']}, {SENSOR_LABELS[record['sensor']]}"
    title += " (simulated)" if job.simulated else ""
    note = record["reason"] and f"Skipped. {record['reason']}"
    save_picture(quicklook(scene, corridor, fractions, title, note), job.output("picture"))
    save_picture(tile_sheet(scene, corridor, fractions), job.output("sheet"))
