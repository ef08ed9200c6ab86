"""The report's section on accuracy, and its figures."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from gravelbar.bands import SENSOR_LABELS
from gravelbar.figures.error_sheet import error_maps, error_sheet
from gravelbar.figures.score_plot import score_plots
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.figure_files import save_figure
from gravelbar.io.rasters import read_pixels
from gravelbar.io.records import write_record
from gravelbar.io.reference_files import read_reference
from gravelbar.io.result_tables import read_result_table
from gravelbar.section import Exhibit, Section
from gravelbar.validation.columns import COLUMNS
from gravelbar.validation.findings import accuracy_findings, match_warnings
from gravelbar.validation.scores import BLOCK_M, LEVEL, PURE
from gravelbar.workflow.job import Job

DOUBTFUL_CLASSIFIER = 0.9
NOTES = [
    "Errors are the map less the reference, as fractions of a pixel. A pixel is mixed when no "
    f"class fills {PURE:.0%} of it in the reference. Pixels that gave an endmember or trained the "
    "reference's classifier are not scored, so the areas here are less than the corridor's.",
    f"Bars are {LEVEL:.0%} intervals from resampling {BLOCK_M} m blocks. They leave out the "
    "reference's own errors.",
]
CAPTIONS = {
    "pixel_scores": "Errors by pixel",
    "area_scores": "Errors by area",
    "references": "Class shares of each reference",
    "error_distributions": "Cumulative errors",
    "pixel_errors": "Errors of single pixels",
}

Tables = dict[str, list[dict[str, str]]]


def main(job: Job) -> None:
    tables = {name: read_result_table(job.input(name)) for name in COLUMNS}
    matches = tables["matches"]
    job.output("figures").mkdir()
    figures = []
    for name, caption, figure in _figures(job, tables):
        save_figure(figure, job.output("figures") / f"{name}.png")
        figures.append(Exhibit(job.published("figures") / f"{name}.png", caption))
    classifiers = job.inputs("classifiers")
    warnings = [*match_warnings(matches, tables["references"]), *_doubts(classifiers)]
    findings = list(accuracy_findings(matches, tables["pixel_scores"], tables["area_scores"]))
    shown = [Exhibit(job.input("matches"), "The scene scored against each reference")]
    shown += [Exhibit(p, f"The classifier of {p.stem}, on held-out samples") for p in classifiers]
    files = [Exhibit(job.input(name), caption) for name, caption in CAPTIONS.items()]
    section = Section("Accuracy", findings, warnings, NOTES, figures, shown, files)
    write_record(job.output("section"), section)


def _figures(job: Job, tables: Tables) -> Iterator[tuple[str, str, Figure]]:
    title = f"{job.title}: errors against the reference data"
    pages = score_plots(tables["pixel_scores"], tables["area_scores"], "method", title)
    for number, page in enumerate(pages, 1):
        yield f"scores_{number}", "Unmixing beside two whole-pixel baselines.", page
    dated = [match for match in tables["matches"] if match["date"]]
    for match, zones, path in zip(dated, job.inputs("zones"), job.inputs("reference"), strict=True):
        if match["status"] != "scored":
            continue
        reference, sensor = key = match["reference"], match["sensor"]
        listed, distributions = (
            [row for row in tables[name] if (row["reference"], row["sensor"]) == key]
            for name in ("pixel_errors", "error_distributions")
        )
        title = f"{SENSOR_LABELS[sensor]} of {match['date']} against {reference}"
        sheet = error_sheet(listed, distributions, match["method"], title)
        caption = "Above, up to 1,000 random pixels. Below, the errors of all of them."
        yield f"errors_{reference}_{sensor}", caption, sheet
        if match["kind"] != "points":  # single pixels would not show on a map
            pixels = read_corridor(zones).mapped
            errors = read_pixels(job.input("errors") / f"{reference}_{sensor}.tif", pixels)
            maps = error_maps(pixels, read_reference(path, pixels).fractions, errors, title)
            yield f"map_{reference}_{sensor}", "Where the map and the reference differ.", maps


def _doubts(classifiers: list[Path]) -> Iterator[str]:
    for path in classifiers:
        accuracy = read_result_table(path)[0]["overall_accuracy"]
        if not accuracy:
            yield f"The classifier of {path.stem} is unchecked. Give each class more samples."
        elif float(accuracy) < DOUBTFUL_CLASSIFIER:
            yield (
                f"The classifier of {path.stem} gets only {float(accuracy):.0%} of held-out "
                "samples right, so part of the error is the reference's own."
            )
