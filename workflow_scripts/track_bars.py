"""Every date's bars as outlines, each with an identity that lasts."""

from gravelbar.io.bar_files import write_bars
from gravelbar.io.centreline_files import read_centreline
from gravelbar.io.fraction_files import read_fractions
from gravelbar.io.result_tables import write_table
from gravelbar.io.river_maps import by_scene, read_corridors
from gravelbar.monitoring.bars_archive import BAR_COLUMNS, LINK_COLUMNS, BarArchive
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    files = by_scene(job.inputs("fractions"))
    corridors = read_corridors(job.inputs("zones"), files)
    kilometre = read_centreline(job.input("centreline")).kilometre
    archive = BarArchive(corridors, kilometre, **job.settings["bars"])
    dates = (
        archive.add(day, sensor, read_fractions(path, corridors[sensor].mapped))
        for (day, sensor), path in files.items()
    )
    write_bars(job.output("outlines"), dates)
    write_table(job.output("bars"), archive.bars(), BAR_COLUMNS)
    write_table(job.output("dates"), archive.dates)
    write_table(job.output("lineage"), archive.links(), LINK_COLUMNS)
