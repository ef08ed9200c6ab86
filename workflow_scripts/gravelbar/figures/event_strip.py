"""True colour before and after an event."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gravelbar.figures.images import overview, true_colour
from gravelbar.figures.maps import draw_image, draw_outlines, finish_map
from gravelbar.figures.style import PAGE_WIDTH_IN, new_figure
from gravelbar.grid import Bounds
from gravelbar.scene import Scene

_MIN_SIDE_M = 500


def view_around(outline: Any) -> Bounds:
    """A square."""
    left, bottom, right, top = outline.bounds
    half = max(1.4 * max(right - left, top - bottom), _MIN_SIDE_M) / 2
    x, y = (left + right) / 2, (bottom + top) / 2
    return x - half, y - half, x + half, y + half


def event_strip(scenes: Mapping[str, Scene], outline: Any, title: str) -> Figure:
    """`scenes` by their panel's heading."""
    height = min(PAGE_WIDTH_IN / len(scenes), 3) + 0.9
    figure, panels = new_figure(1, len(scenes), title=title, height=height)
    for n, (axes, (heading, scene)) in enumerate(
        zip(np.ravel(panels), scenes.items(), strict=True)
    ):
        draw_image(axes, *overview(scene.pixels, true_colour(scene)))
        draw_outlines(axes, [outline], "#FF2BD6", 0.7)
        finish_map(axes, view_around(outline), furniture=not n)
        axes.set_title(heading, fontsize=7.5)
    return figure
