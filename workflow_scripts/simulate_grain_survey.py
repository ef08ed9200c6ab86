"""Write the inputs of a simulated grain survey."""

from gravelbar.io.simulated_grain_files import write_simulated_bar
from gravelbar.simulate.grain_bar import SimulatedBar
from gravelbar.study.grain_survey import GrainSimulation
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    bar = SimulatedBar(GrainSimulation(**job.settings["simulate"]))
    write_simulated_bar(bar, {name: job.output(name) for name in job.output_files})
