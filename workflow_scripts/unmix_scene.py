"""One date's fractions of gravel, vegetation and water."""

from functools import partial

from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.endmember_files import read_stored_endmembers
from gravelbar.io.fraction_files import write_fractions, write_uncertainty
from gravelbar.io.result_tables import read_result_table
from gravelbar.io.scene_files import read_stored_scene
from gravelbar.unmixing.fcls import unmix
from gravelbar.unmixing.features import FeatureSet
from gravelbar.unmixing.linear import Solver, unmix_linear
from gravelbar.unmixing.tracking import updated
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings
    pixels = read_corridor(job.input("zones")).mapped
    scene = read_stored_scene(job.input("scene"), pixels)
    endmembers = read_stored_endmembers(job.input("endmembers"))
    if path := job.optional_input("tracked"):
        rows = (row for row in read_result_table(path) if row["date"] == job.wildcards["date"])
        endmembers = updated(endmembers, rows, settings["update"])
    features = FeatureSet.shared_by(
        scene.bands, endmembers.bands, settings["bands"], indices=settings["indices"]
    )
    solve: Solver = partial(unmix, threads=job.threads)
    if settings["solver"] == "pysptools":
        from gravelbar.unmixing.pysptools_solver import unmix_with_pysptools as solve
    unmixed = unmix_linear(scene, endmembers, features, solve)
    write_fractions(job.output("fractions"), pixels, unmixed.fractions, unmixed.rmse)
    write_uncertainty(job.output("uncertainty"), pixels, unmixed.sd)
