"""Measure one date's shift against the reference."""

from typing import Any

from gravelbar.acquisition import Acquisition
from gravelbar.io.records import read_record, write_record
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    acquisition = Acquisition.from_record(job.settings["acquisition"])
    record = {"date": acquisition.date, "sensor": acquisition.sensor, "reason": ""}
    record["platform"] = acquisition.platform
    if job.settings["mode"] == "none":
        result: dict[str, Any] = {"status": "unchecked"}
    elif not job.optional_input("partner"):
        result = {"status": "reference", "dx_m": 0.0, "dy_m": 0.0}
    else:
        result = _registered(job, acquisition)
    write_record(job.output("record"), record | result)


def _registered(job: Job, acquisition: Acquisition) -> dict[str, Any]:
    # Imported here, so that a date with nothing to match starts no GDAL.
    from gravelbar.errors import SceneError
    from gravelbar.io.corridor_files import read_corridor
    from gravelbar.io.offsets import with_offsets
    from gravelbar.io.registration_files import read_brightness, read_chips
    from gravelbar.io.scene_files import read_stored_scene
    from gravelbar.preprocess.registration import decide, measure_shift, unreliable

    settings = job.settings
    corridor = read_corridor(job.input("zones"))
    screened = read_stored_scene(job.input("scene"), corridor.pixels, bands=())
    acquisition = with_offsets(acquisition, read_record(job.input("record"))["offsets"])
    chips, reference = read_chips(job.input("image"), job.input("places"))
    try:
        subject = read_brightness(acquisition, chips, screened, corridor.inside)
        measured = measure_shift(chips, chips.cut(reference), chips.cut(subject), settings["model"])
    except SceneError as error:
        measured = unreliable(str(error))
    partner = read_record(job.input("partner"))
    is_reference = partner["sensor"] != acquisition.sensor
    limit = settings["max_shift_m"]
    result = decide(
        measured, partner, corridor.mapped.centres(), settings["mode"], limit, is_reference
    )
    return result | {"matched_with": f"{partner['date']}_{partner['sensor']}"}
