"""QGIS styles. A step of their own, so that a new colour recomputes no raster."""

from pathlib import Path

from gravelbar.io.result_tables import write_table
from gravelbar.io.style_files import write_styles
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    results = Path("results")
    rasters = [
        raster.relative_to(results)
        for name in dict.fromkeys(path.parts[1] for path in job.inputs("sections"))
        for raster in write_styles(results / name)
    ]
    rows = ({"raster": r.as_posix(), "style": r.with_suffix(".qml").as_posix()} for r in rasters)
    write_table(job.output("styles"), rows, ["raster", "style"])
