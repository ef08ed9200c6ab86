"""Everything that a user gives for land cover, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from gravelbar.catchment.legend import KRKONOSE, Legend
from gravelbar.catchment.samples import Samples
from gravelbar.catchment.training import require_enough
from gravelbar.errors import InputError
from gravelbar.io.catchment_vectors import read_overlays
from gravelbar.io.cover_samples import read_labelled
from gravelbar.io.legend_files import choose_legend
from gravelbar.pixels import PixelSet


@dataclass(frozen=True, eq=False)
class CoverInputs:
    legend: Legend
    samples: Samples
    overlays: NDArray
    warnings: list[str]


def read_cover_inputs(
    path: Path, legend_setting: str | None, overlays: Mapping[Any, str], pixels: PixelSet
) -> CoverInputs:
    labelled = read_labelled(path, pixels.grid.crs)
    labels = [label for label in (*labelled.labels, *map(str, overlays)) if label]
    legend = choose_legend(legend_setting, labels)
    samples = labelled.on(pixels, legend)
    pairs = zip(labelled.years.tolist(), labelled.labels, strict=True)
    named = {(year, legend.find(label) or 0) for year, label in pairs if label}
    require_enough(samples, named, legend, path)
    if len({code for _, code in named}) < 2:
        raise InputError(path, "has samples of only one class", "Add another class.")
    warnings = labelled.problems(samples)
    if not legend.of_kind("forest"):
        fits = legend_setting is None and all(map(KRKONOSE.find, labels))
        fix = "`land_cover.legend: krkonose` would fit" if fits else "Give a legend with a `kind`"
        warnings.append(f"No class is marked as forest, so forest change is not mapped. {fix}.")
    return CoverInputs(legend, samples, read_overlays(overlays, legend, pixels), warnings)
