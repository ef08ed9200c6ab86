"""One date's fractions of gravel, vegetation and water, and their uncertainty."""

from functools import partial

from gravelbar.endmembers import Endmembers
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.endmember_files import read_stored_endmembers
from gravelbar.io.fraction_files import read_fractions, write_fractions, write_uncertainty
from gravelbar.io.result_tables import read_result_table
from gravelbar.io.scene_files import read_stored_scene
from gravelbar.scene import Scene
from gravelbar.unmixing.adaptive import unmix_adaptive
from gravelbar.unmixing.features import FeatureSet
from gravelbar.unmixing.linear import unmix_linear
from gravelbar.unmixing.result import Unmixed
from gravelbar.unmixing.tracking import updated
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    corridor = read_corridor(job.input("zones"))
    scene = read_stored_scene(job.input("scene"), corridor.pixels)
    endmembers = read_stored_endmembers(job.input("endmembers"))
    if path := job.optional_input("tracked"):
        rows = (row for row in read_result_table(path) if row["date"] == job.wildcards["date"])
        endmembers = updated(endmembers, rows, job.settings["update"])
    if job.settings["method"] == "adaptive":
        path = job.optional_input("reference")
        reference = read_fractions(path, corridor.mapped) if path else None
        sensor, bands = job.wildcards["sensor"], job.settings["bands"]
        unmixed = unmix_adaptive(scene, corridor, endmembers, sensor, reference, bands)
    else:
        unmixed = _as_in_the_thesis(job, scene.subset(corridor.inside), endmembers)
    write_fractions(job.output("fractions"), corridor.mapped, unmixed.fractions, unmixed.rmse)
    write_uncertainty(job.output("uncertainty"), corridor.mapped, unmixed.sd, unmixed.shade)


def _as_in_the_thesis(job: Job, scene: Scene, endmembers: Endmembers) -> Unmixed:
    # Either solver is slow to import, so only the one that is used is.
    bands, indices = job.settings["bands"], job.settings["indices"]
    features = FeatureSet.shared_by(scene.bands, endmembers.bands, bands, indices=indices)
    if job.settings["solver"] == "pysptools":
        from gravelbar.unmixing.pysptools_solver import unmix_with_pysptools

        return unmix_linear(scene, endmembers, features, unmix_with_pysptools)
    from gravelbar.unmixing.fcls import unmix

    return unmix_linear(scene, endmembers, features, partial(unmix, threads=job.threads))
