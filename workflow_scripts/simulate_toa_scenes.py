"""Write a simulated river's scenes as they are at the top of the atmosphere."""

from gravelbar.io.simulated_files import write_simulated_scenes
from gravelbar.simulate.river import SimulatedRiver
from gravelbar.study.simulation import Simulation
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    river = SimulatedRiver(Simulation(**job.settings["simulate"]))
    write_simulated_scenes(river, "toa", job.output("scenes"), job.output("images"))
