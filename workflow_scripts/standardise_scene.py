"""Make one date comparable: its shift, terrain shadow, haze, slopes and gain."""

from gravelbar.acquisition import Acquisition
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.offsets import with_offsets
from gravelbar.io.records import read_record, write_record
from gravelbar.io.registration_files import read_registered
from gravelbar.io.scene_files import read_stored_scene, write_scene
from gravelbar.io.terrain_files import read_lighting
from gravelbar.preprocess.radiometry import correct_radiometry
from gravelbar.preprocess.registration import correction_of
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    acquisition = Acquisition.from_record(job.settings["acquisition"])
    corridor = read_corridor(job.input("zones"))
    record, registration = (read_record(job.input(name)) for name in ("record", "registration"))
    shift = correction_of(registration, job.settings["position"], corridor.pixels.grid)
    scene = read_stored_scene(job.input("scene"), corridor.pixels, () if shift else None)
    if shift:
        acquisition = with_offsets(acquisition, record["offsets"])
        scene = read_registered(acquisition, scene, shift, job.settings["resampling"])
    lighting = reference = None
    if near := job.optional_input("near"):
        sun = record["sun_elevation"], record["sun_azimuth"]
        lighting = read_lighting(near, job.input("far"), corridor.pixels, *sun)
    if path := job.optional_input("reference"):
        reference = read_stored_scene(path, corridor.pixels)
    scene, quality = correct_radiometry(
        scene, acquisition, corridor.inside, lighting, reference, job.settings
    )
    write_scene(job.output("scene"), scene)
    write_record(job.output("record"), record | {"reason": registration["reason"]} | quality)
