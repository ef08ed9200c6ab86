"""Write the inputs of a simulated river."""

from gravelbar.io.simulated_files import write_simulated_river
from gravelbar.simulate.river import SimulatedRiver
from gravelbar.study.simulation import Simulation
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    river = SimulatedRiver(Simulation(**job.settings["simulate"]))
    write_simulated_river(river, {name: job.output(name) for name in job.output_files})
