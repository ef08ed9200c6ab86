"""General change detection in one layer: the mask's effect, when things changed, and how much."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from gravelbar.figures.change_maps import four_panels
from gravelbar.figures.change_palette import CHANGE_CLASS_COLOURS
from gravelbar.figures.images import extent_of
from gravelbar.figures.maps import draw_image, finish_map
from gravelbar.figures.palette import GAIN, LOSS, UNOBSERVED
from gravelbar.figures.style import new_figure
from gravelbar.grid import Grid, Window
from gravelbar.pixels import PixelSet

_MAX_SIDE = 1000
_MAX_TICKS = 7


def detection_maps(
    pixels: PixelSet,
    classes: Sequence[NDArray],
    timing: NDArray,
    pair: str,
    dates: Sequence[str],
    title: str,
) -> Figure:
    """`classes` are without and with the mask; `timing` numbers the last loss's and gain's date."""
    figure, panels = four_panels(pixels.grid.window(_frame(pixels)), title, 1.1)
    gap = "\n" if panels[0].get_gridspec().ncols == 4 else ", "
    palette = ListedColormap(CHANGE_CLASS_COLOURS)
    for axes, values, name in zip(panels, classes, ("Unmasked", "Masked"), strict=False):
        image, grid = _sampled(pixels, np.where(values > 0, values, np.nan))
        shown = draw_image(axes, image, grid, cmap=palette, vmin=0.5, vmax=11.5)
        finish_map(axes, grid.bounds, name + gap + pair, axes is panels[0])
    options: dict[str, Any] = {"location": "bottom", "aspect": 45, "shrink": 0.8, "pad": 0.03}
    label = "Class: 1 is a fall of over 2.5 SD, 6 no change, 11 a rise of over 2.5 SD"
    figure.colorbar(shown, ax=panels[:2], ticks=range(1, 12), label=label, **options)

    ages = colormaps["viridis"](np.linspace(0, 0.9, len(dates) - 1))[::-1]
    by_date = ListedColormap(ages).with_extremes(under=CHANGE_CLASS_COLOURS[5])
    norm = BoundaryNorm(np.arange(len(dates)) + 0.5, by_date.N)
    for axes, values, kind in zip(panels[2:], timing.T, ("fall", "rise"), strict=True):
        image, grid = _sampled(pixels, values)
        shown = draw_image(axes, image, grid, cmap=by_date, norm=norm)
        finish_map(axes, grid.bounds, f"Latest major {kind}", furniture=False)
    bar = figure.colorbar(shown, ax=panels[2:], label="Date of the image that shows it", **options)
    ticks = range(1, len(dates), -(-(len(dates) - 1) // _MAX_TICKS))
    bar.set_ticks(list(ticks), labels=[dates[n] for n in ticks], fontsize=7)
    bar.minorticks_off()
    for axes in panels:
        axes.set_facecolor(UNOBSERVED)
    return figure


def area_trends(rows: Sequence[Mapping[str, str]], title: str) -> Figure:
    """From the rows of summary.csv: a panel for each layer and pairing."""
    layers, pairings = (list(dict.fromkeys(r[key] for r in rows)) for key in ("layer", "pairing"))
    height = 0.9 + 1.35 * len(layers)
    figure, panels = new_figure(
        len(layers), len(pairings), title=title, height=height, squeeze=False, sharex=True
    )
    for (n, m), axes in np.ndenumerate(panels):
        own = [r for r in rows if (r["layer"], r["pairing"]) == (layers[n], pairings[m])]
        places = np.arange(len(own))
        for kind, name, shift, colour in (
            ("loss", "fall", -0.2, LOSS),
            ("gain", "rise", 0.2, GAIN),
        ):
            areas = [float(row[f"{kind}_ha"]) for row in own]
            axes.bar(places + shift, areas, 0.4, color=colour, label=f"major {name}")
        ticks = places[:: -(-len(own) // _MAX_TICKS)]
        axes.set_xticks(ticks, [own[t]["after"] for t in ticks], rotation=30, ha="right")
        axes.set(title=f"{layers[n]}, {pairings[m]}", ylabel="Area (ha)", xlim=(-1, len(own)))
        axes.set_ylim(bottom=0)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper")
    return figure


def _frame(pixels: PixelSet) -> Window:
    """With room below for the scale bar."""
    extent = extent_of(pixels)
    return extent._replace(height=extent.height + max(extent.height, extent.width) // 14)


def _sampled(pixels: PixelSet, values: NDArray) -> tuple[NDArray, Grid]:
    """An image thinned to fit a page: classes and dates cannot be averaged."""
    window = _frame(pixels)
    step = -(-max(window.height, window.width) // _MAX_SIDE)
    grid = pixels.grid.window(window).at_resolution(pixels.grid.resolution * step)
    image = np.full(grid.shape, np.nan, np.float32)
    image[(pixels.rows - window.row) // step, (pixels.cols - window.col) // step] = values
    return image, grid
