"""One scene against one reference: where it errs, and by how much."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES
from gravelbar.figures.images import cover_colour, extent_of, overview
from gravelbar.figures.maps import add_class_legend, draw_image, finish_map
from gravelbar.figures.palette import CLASS_COLOURS, INK, SERIES_COLOURS, UNOBSERVED
from gravelbar.figures.score_plot import METHOD_LABELS
from gravelbar.figures.style import PAGE_WIDTH_IN, change_colours, new_figure
from gravelbar.pixels import PixelSet

Rows = Sequence[Mapping[str, str]]


def error_sheet(pixel_errors: Rows, distributions: Rows, method: str, title: str) -> Figure:
    """Mapped against reference fractions, over the cumulative errors of every method."""
    figure, (top, bottom) = new_figure(2, 3, title=title, height=5.2, sharey="row")
    methods = list(dict.fromkeys(row["method"] for row in distributions))
    for cover, scatter, curves in zip(CLASSES, top, bottom, strict=True):
        own = [r for r in pixel_errors if r["class"] == cover and r["method"] == method]
        x, y = _columns(own, "reference_fraction", "fraction")
        scatter.axline((0, 0), slope=1, color=INK, linewidth=0.6)
        scatter.scatter(x, y, 7, CLASS_COLOURS[cover], alpha=0.5, linewidths=0)
        scatter.set(title=cover.capitalize(), xlabel="Reference fraction")
        scatter.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
        for name, colour in zip(methods, SERIES_COLOURS, strict=False):
            for subset, style in (("all", "-"), ("mixed", ":")):
                key = name, cover, subset
                rows = [r for r in distributions if (r["method"], r["class"], r["subset"]) == key]
                if rows:
                    error, share = _columns(rows, "error", "absolute_share")
                    label = METHOD_LABELS.get(name, name) + (", mixed" if subset == "mixed" else "")
                    curves.plot(error[error >= 0], share[error >= 0], style, c=colour, label=label)
        curves.set(xlabel="Absolute error", xlim=(0, 1), ylim=(0, 1.02))
        curves.grid()
    top[0].set_ylabel(f"Mapped fraction ({method})")
    bottom[0].set_ylabel("Share of pixels within the error")
    bottom[-1].legend(loc="lower right", fontsize=6, handlelength=1.5)
    return figure


def error_maps(pixels: PixelSet, truth: NDArray, errors: NDArray, title: str) -> Figure:
    """The reference, the map and the error of gravel. Pixels without a value are grey."""
    extent = extent_of(pixels.subset(np.isfinite(truth[:, 0]))).padded(8)
    reference, grid = overview(pixels, cover_colour(truth), extent)
    aspect = grid.height / grid.width
    rows, cols = (3, 1) if aspect < 0.6 else (1, 3)
    height = np.clip(rows * (aspect * (PAGE_WIDTH_IN - 1.8) / cols + 0.3) + 0.5, 2.5, 9.5)
    figure, (first, second, third) = new_figure(rows, cols, title=title, height=height)
    draw_image(first, reference, grid)
    finish_map(first, grid.bounds, "Reference")
    draw_image(second, overview(pixels, cover_colour(truth + errors), extent)[0], grid)
    finish_map(second, grid.bounds, "Map", furniture=False)
    draw_image(third, overview(pixels, cover_colour(truth * np.nan), extent)[0], grid)
    image = overview(pixels, errors[:, 0], extent)[0]
    shown = draw_image(third, image, grid, cmap=change_colours(), vmin=-0.5, vmax=0.5)
    finish_map(third, grid.bounds, "Error of gravel", furniture=False)
    scale = third.inset_axes((1.02, 0, 0.02 * cols, 1))
    figure.colorbar(shown, scale, label="Map − reference", extend="both")
    colours = {cover: CLASS_COLOURS[cover] for cover in CLASSES} | {"not scored": UNOBSERVED}
    add_class_legend(figure, colours)
    return figure


def _columns(rows: Rows, *names: str) -> NDArray:
    return np.array([[float(row[name]) for row in rows] for name in names])
