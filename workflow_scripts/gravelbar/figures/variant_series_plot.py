"""The area series of several variants, one over the other."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gravelbar.endmembers import CLASSES
from gravelbar.figures.style import new_figure


def variant_series_plot(rows: Sequence[Mapping[str, Any]], title: str) -> Figure:
    figure, panels = new_figure(3, title=title, height=5.8, sharex=True)
    choices = list(dict.fromkeys(row["choice"] for row in rows))
    for axes, cover in zip(panels, CLASSES, strict=True):
        for number, choice in enumerate(choices):
            own = [row for row in rows if row["choice"] == choice and row["class"] == cover]
            dates = np.array([row["date"] for row in own], "datetime64[D]")
            # Variants often coincide, so the earlier ones are drawn wider.
            width = 0.7 + 1.1 * (1 - number / len(choices))
            areas = [row["area_ha"] for row in own]
            axes.plot(dates, areas, "o-", linewidth=width, markersize=1.8 * width, label=choice)
        axes.set_ylabel(f"{cover.capitalize()} (ha)")
        axes.set_ylim(0, 1.08 * max(axes.dataLim.y1, 0.1))
        axes.grid(axis="y")
    dates = np.array([row["date"] for row in rows], "datetime64[D]")
    margin = max(np.ptp(dates) // 30, np.timedelta64(10, "D"))
    panels[-1].set_xlim(dates.min() - margin, dates.max() + margin)
    panels[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=min(len(choices), 5))
    return figure
