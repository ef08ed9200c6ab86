"""Write the inputs of a simulated catchment."""

from gravelbar.io.simulated_catchment_files import write_simulated_catchment
from gravelbar.simulate.catchment import SimulatedCatchment
from gravelbar.study.catchment import CatchmentSimulation
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    catchment = SimulatedCatchment(CatchmentSimulation(**job.settings["simulate"] or {}))
    write_simulated_catchment(catchment, {name: job.output(name) for name in job.output_files})
