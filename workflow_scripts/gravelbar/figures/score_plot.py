"""Scores side by side: of methods, or of a comparison's choices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gravelbar.bands import SENSOR_LABELS
from gravelbar.endmembers import CLASSES
from gravelbar.figures.palette import CLASS_COLOURS, INK
from gravelbar.figures.style import new_figure

Row = Mapping[str, str]

METHOD_LABELS = {"spectral_angle": "spectral angle", "thresholds": "index thresholds"}
_LINES_PER_PAGE = 26
# Colour, marker and place within a line.
_MARKS = {cover: (CLASS_COLOURS[cover], "o", 0.2 * n - 0.1) for n, cover in enumerate(CLASSES)}
_MARKS = {"all": (INK, "D", -0.3)} | _MARKS


def score_plots(
    pixel_scores: Sequence[Row], area_scores: Sequence[Row], by: str, title: str
) -> Iterator[Figure]:
    """A line for each value of the column `by`, under each reference and scene. Maybe in pages."""
    groups: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in (*pixel_scores, *area_scores):
        sensor = SENSOR_LABELS[row["sensor"]]
        if by == "sensor":
            groups[row["reference"]][f"{sensor}, {row['date']}"].append(row)
        else:
            groups[f"{row['reference']}, {sensor}"][METHOD_LABELS.get(row[by], row[by])].append(row)
    page: list[tuple[str, list[Row]]] = []
    for heading, lines in groups.items():
        if page and len(page) + len(lines) >= _LINES_PER_PAGE:
            yield _page(page, title)
            page = []
        page += [(heading, []), *lines.items()]
    if page:
        yield _page(page, title)


def _page(lines: list[tuple[str, list[Row]]], title: str) -> Figure:
    figure, panels = new_figure(1, 3, title=title, height=1.4 + 0.3 * len(lines), sharey=True)
    every, mixed, area = panels
    for place, (label, rows) in enumerate(lines):
        if not rows:
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            at = every.get_yaxis_transform()
            heading = figure.text(0, place, label, transform=at, weight="bold", va="center")
            heading.set(bbox=backing, in_layout=False)
        for axes in panels if rows else ():
            axes.axhspan(place - 0.46, place + 0.46, color="#F4F4F4", linewidth=0, zorder=0)
        for row in rows:
            if "mae" in row:
                _mark(mixed if row["subset"] == "mixed" else every, row, "mae", place, 1)
            else:
                _mark(area, row, "share_error", place, 100)
    widest = max(every.get_xlim()[1], mixed.get_xlim()[1] if mixed.lines else 0)
    every.set(title="All pixels", xlabel="Mean absolute error", xlim=(0, widest))
    mixed.set(title="Mixed pixels", xlabel="Mean absolute error", xlim=(0, widest))
    area.set(title="Class share", xlabel="Error (% of area)")
    area.axvline(0, color=INK, linewidth=0.6, zorder=1)
    named = {place: label for place, (label, rows) in enumerate(lines) if rows}
    every.set_yticks(list(named), list(named.values()))
    every.set_ylim(len(lines) - 0.4, -0.5)
    for axes in panels:
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.grid(axis="x")
        axes.spines["left"].set_visible(False)
        axes.tick_params(axis="y", length=0)
    handles = [Line2D([], [], color=c, marker=m, linewidth=0.8) for c, m, _ in _MARKS.values()]
    figure.legend(handles, ["all classes", *CLASSES], loc="outside right upper", handlelength=1.2)
    return figure


def _mark(axes: Axes, row: Row, column: str, place: int, scale: float) -> None:
    colour, marker, offset = _MARKS[row["class"]]
    value, low, high = (
        scale * float(row[f"{column}{end}"] or np.nan) for end in ("", "_low", "_high")
    )
    axes.plot([low, high], [place + offset] * 2, color=colour, linewidth=0.8)
    axes.plot(value, place + offset, marker, color=colour, markersize=3)
