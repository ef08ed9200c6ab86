"""The variants' scores side by side: tables, figures and the report's section."""

from collections import defaultdict

from gravelbar.figures.score_plot import score_plots
from gravelbar.io.figure_files import save_figure
from gravelbar.io.records import write_record
from gravelbar.io.result_tables import read_result_table, write_table
from gravelbar.section import Exhibit, Section
from gravelbar.validation.columns import BASELINES, COLUMNS
from gravelbar.validation.findings import comparison_findings, comparison_warnings
from gravelbar.workflow.job import Job

CAPTIONS = {
    "matches": "What each variant was scored on",
    "pixel_scores": "Errors by pixel",
    "area_scores": "Errors by area",
}
NOTE = (
    "Each preset changes one thing in the thesis's recommended method. Errors by pixel depend "
    "on the pixel's size, so judge resolutions and sensors by class share too."
)


def main(job: Job) -> None:
    choices = job.settings["choices"]
    tables: dict[str, list[dict[str, str]]] = defaultdict(list)
    for name in CAPTIONS:
        for choice, path in zip(choices, job.inputs(name), strict=True):
            rows = [row for row in read_result_table(path) if row["sensor"] in choice["sensors"]]
            tables[name] += [choice | row for row in rows]
        write_table(job.output(name), tables[name], ("comparison", "choice", *COLUMNS[name]))

    job.output("figures").mkdir()
    figures = []
    for comparison in dict.fromkeys(choice["comparison"] for choice in choices):
        pixels, areas = (
            [r for r in rows if r["comparison"] == comparison and r["method"] not in BASELINES]
            for rows in (tables["pixel_scores"], tables["area_scores"])
        )
        label, by = comparison.replace("_", " "), "sensor" if comparison == "sensor" else "choice"
        pages = score_plots(pixels, areas, by, f"{job.title}: errors by {label}")
        for number, page in enumerate(pages, 1):
            file = f"{comparison}_{number}.png"
            save_figure(page, job.output("figures") / file)
            caption = f"Errors by {label}, with 90% intervals."
            figures.append(Exhibit(job.published("figures") / file, caption))

    warnings = dict.fromkeys(comparison_warnings(tables["matches"], tables["pixel_scores"]))
    section = Section(
        "Comparisons",
        warnings=list(warnings),
        notes=[NOTE, *comparison_findings(tables["pixel_scores"])],
        figures=figures,
        files=[Exhibit(job.published(name), caption) for name, caption in CAPTIONS.items()],
    )
    write_record(job.output("section"), section)
