"""Put one date on the grid as reflectance, mask it and judge it."""

from typing import Any

import numpy as np

from gravelbar.acquisition import Acquisition
from gravelbar.bands import REQUIRED_BANDS
from gravelbar.errors import SceneError
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.masked_scenes import read_masked_scene
from gravelbar.io.offsets import offsets_of
from gravelbar.io.records import write_record
from gravelbar.io.scene_files import write_scene
from gravelbar.preprocess.screening import assess
from gravelbar.scene import Flag, Scene
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    acquisition = Acquisition.from_record(job.settings["acquisition"])
    corridor, clouds = read_corridor(job.input("zones")), job.settings["clouds"]
    problem, notes = acquisition.problem, acquisition.notes
    if not problem:
        try:
            scene, notes = read_masked_scene(
                acquisition, corridor, job.settings["resampling"], clouds
            )
        except SceneError as error:
            problem = str(error)
    if problem:
        size = len(corridor.pixels)
        nothing = np.full((size, len(REQUIRED_BANDS)), np.nan, np.float32)
        scene = Scene(corridor.pixels, REQUIRED_BANDS, nothing, np.full(size, Flag.NODATA, "u2"))
        quality: dict[str, Any] = {"reason": problem}
    else:
        quality = assess(scene, corridor.inside, **clouds) | {"offsets": offsets_of(acquisition)}
    write_scene(job.output("scene"), scene)
    facts = ("date", "sensor", "level", "platform", "sun_elevation", "sun_azimuth")
    record = {key: getattr(acquisition, key) for key in facts} | quality
    record |= {"products": " ".join(p.name for p in acquisition.products), "notes": " ".join(notes)}
    write_record(job.output("record"), record)
