"""The plot of class areas."""

from gravelbar.figures.area_plot import area_plot
from gravelbar.io.figure_files import save_figure
from gravelbar.io.result_tables import read_result_table
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    series = read_result_table(job.input("series"))
    save_figure(area_plot(series, f"{job.title}: cover of the corridor"), job.output("figure"))
