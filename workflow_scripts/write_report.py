"""The report and the closing summary."""

import platform
import shutil
from importlib import metadata
from pathlib import Path

from gravelbar.figures.report import render_report
from gravelbar.figures.report_parts import Part, in_reading_order, summary_text
from gravelbar.figures.report_scripts import plotly_script
from gravelbar.io.exhibit_files import gather_exhibits, read_picture_size, read_table_preview
from gravelbar.io.records import read_record, write_text
from gravelbar.io.sections import read_section
from gravelbar.provenance import portable
from gravelbar.version import VERSION
from gravelbar.workflow.job import Job

LIBRARIES = (
    *("numpy", "scipy", "numba", "rasterio", "pyproj", "shapely", "pyogrio"),
    *("scikit-learn", "scikit-image", "matplotlib", "plotly"),
)


def main(job: Job) -> None:
    names = dict.fromkeys(map(area_of, job.inputs("sections")))
    parts = [part_of(job, name) for name in names]
    sections = [section for part in parts for section in part.sections]
    versions = {"gravelbar": VERSION, "Python": platform.python_version()}
    versions |= {"Snakemake": job.settings["snakemake"]}
    has_map = "plotly" in job.output_files
    page = render_report(
        job.settings["title"] or "gravelbar report",
        parts,
        tables={t.path: read_table_preview(t.path) for s in sections for t in s.tables},
        picture_sizes={f.path: read_picture_size(f.path) for s in sections for f in s.figures},
        versions=versions | {name: metadata.version(name) for name in LIBRARIES},
        plotly=job.published("plotly") if has_map else None,
    )
    write_text(job.output("report"), page)
    write_text(job.output("summary"), summary_text(parts))
    gather_exhibits(job.output("exhibits"), parts)
    if has_map:
        shutil.copyfile(plotly_script(), job.output("plotly"))


def area_of(path: Path) -> str:
    return path.parts[1]


def part_of(job: Job, name: str) -> Part:
    sections = {p.stem: read_section(p) for p in job.inputs("sections") if area_of(p) == name}
    explorers = (read_record(p) for p in job.inputs("explorers") if area_of(p) == name)
    settings = portable(job.settings["areas"][name])
    return Part(
        name, settings["simulated"], in_reading_order(sections), settings, next(explorers, None)
    )
