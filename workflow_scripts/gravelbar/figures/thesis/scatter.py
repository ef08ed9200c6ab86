"""One measure against another."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gravelbar.figures.palette import INK, SERIES_COLOURS
from gravelbar.figures.style import new_figure
from gravelbar.figures.thesis.sheets import add_legend

_MARKERS = "os^Dv"


def draw_fit(axes: Axes, x: Any, y: Any, colour: str, label: str) -> None:
    """Points and their least-squares line, under the heading `label`."""
    axes.plot(x, y, "o", c=colour, mew=0, alpha=0.5 if len(x) > 200 else 1)
    ends = np.array([x.min(), x.max()])
    axes.plot(ends, np.polyval(np.polyfit(x, y, 1), ends), c=INK, lw=0.9)
    axes.set_title(label.replace("-", "−"))


def residual_against_angle(rows: Any) -> Figure:
    figure, axes = new_figure(height=3.4)
    label = f"R² = {rows.r_squared.iloc[0]:.2f}, {len(rows):,} pixels"
    draw_fit(axes, rows.angle_rad, rows.residual_rmse, SERIES_COLOURS[5], label)
    axes.set(xlabel="Angle to the nearest endmember (rad)", ylabel="RMSE of the unmixing residual")
    return figure


def shifts(rows: Any) -> Figure:
    """A panel for each `area`, with each satellite's dates and their mean."""
    areas, satellites = list(rows.groupby("area", sort=False)), sorted(rows.satellite.unique())
    cols = min(len(areas), 3)
    down = -(-len(areas) // cols)
    height = down * (min(6.5 / cols, 3.2) + 0.95 + 0.13 * len(satellites))
    figure, grid = new_figure(down, cols, height=height, squeeze=False, sharey=True)
    reach, handles = 1.15 * max(rows[["dx_m", "dy_m"]].abs().max().max(), 1), {}
    for axes, (area, own) in zip(grid.flat, areas, strict=False):
        means = []
        for satellite, dates in own.groupby("satellite"):
            n = satellites.index(satellite)
            style = {"c": SERIES_COLOURS[n % 7], "marker": _MARKERS[n % 5], "ls": ""}
            (handles[satellite],) = axes.plot(dates.dx_m, dates.dy_m, label=satellite, **style)
            x, y = dates.dx_m.mean(), dates.dy_m.mean()
            means.append(f"{satellite}: {x:+z.1f}, {y:+z.1f} m".replace(" -", " −"))
        axes.axhline(0, c="#999999", lw=0.5, zorder=0)
        axes.axvline(0, c="#999999", lw=0.5, zorder=0)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=area, anchor="N")
        axes.set_xlabel("East of the reference (m)")
        below = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "top", "size": 7}
        axes.annotate("\n".join(["Means", *means]), (0, 0), (0, -32), **below)
    for axes in grid[:, 0]:
        axes.set_ylabel("North of the reference (m)")
    for spare in grid.flat[len(areas) :]:
        spare.remove()
    add_legend(figure, [handles[satellite] for satellite in satellites])
    return figure
