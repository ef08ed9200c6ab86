"""Riverscape results against real data: the Yuba's detrended DEM, and three labelled air photos.

python benchmarks/riverscape_accuracy.py DATA_FOLDER [yuba] [photos]
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.accuracy import Confusion, error_summary
from gravelbar.features import Features
from gravelbar.grid import Grid, Window
from gravelbar.io.geopackages import write_features
from gravelbar.io.rasters import raster_info, read_raster, read_warped
from gravelbar.riverscape.heights import METRES
from gravelbar.riverscape.layers import Layers, Orthophoto
from gravelbar.riverscape.learning import Learner, default_groups
from gravelbar.riverscape.measuring import measure_objects
from gravelbar.riverscape.merging import Criterion
from gravelbar.riverscape.objects import Objects
from gravelbar.riverscape.tiling import segment_in_tiles
from gravelbar.study.riverscape import Segmentation

PHOTOS = ("26607", "26758", "27113")
CLASSES = (1, 2, 3)  # water, sediment, vegetation


def yuba_study(data: Path, folder: Path) -> Path:
    """A study whose centreline follows the middle of the published wetted area."""
    depth_file = data / "yuba_gravel_bar/h001000.tif"
    grid, wet = raster_info(depth_file).grid, read_raster(depth_file)[0] > 1
    cols = np.flatnonzero(wet.sum(0) > 10)[::10]
    rows = np.array([np.median(np.flatnonzero(wet[:, col])) for col in cols])
    line = Features(np.array([shapely.linestrings(*grid.centres(rows, cols))]), grid.crs)
    write_features(folder / "line.gpkg", "line", line, "LineString")
    dem = (data / "yuba_gravel_bar/dem.tif").resolve()
    (folder / "study.yaml").write_text(
        f"riverscapes:\n  yuba: {{dem: {dem}, centreline: line.gpkg}}\n"
    )
    return folder / "study.yaml"


def yuba_heights(data: Path, result: Path) -> tuple[NDArray, NDArray]:
    """Ours and the published ones, in metres, wherever there is a published one."""
    grid = raster_info(result).grid
    published = read_warped(data / "yuba_gravel_bar/dem_detrend.tif", grid)[0]
    known = np.isfinite(published)
    return read_raster(result)[0][known], published[known] * METRES["us_survey_foot"]


def score_yuba(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        target = "results/yuba/relative_elevation.tif"
        command = [sys.executable, "-m", "gravelbar", "run", yuba_study(data, Path(folder)), target]
        subprocess.run(command, check=True, capture_output=True)
        ours, published = yuba_heights(data, Path(folder, target))
    both = np.isfinite(ours)
    print(f"Yuba: {both.mean():.1%} of the published cells, from {published.min():.1f} to", end=" ")
    print(f"{published.max():.1f} m; r = {np.corrcoef(ours[both], published[both])[0, 1]:.4f}")
    print({name: round(value, 3) for name, value in error_summary(ours, published).items()})


def photo_objects(data: Path, number: str) -> tuple[Objects, NDArray]:
    """A photo's objects at the default settings, and each one's pixels of label 0 to 3."""
    pixels = read_raster(data / f"aerial_river_labels/StMarg_{number}.jpg").astype(np.float32)
    labels = read_raster(data / f"aerial_river_labels/SCLS_StMarg{number}.tif")[0].astype(int)
    grid, bands = Grid("", 0, 0, 1, *labels.shape), {"red": 1, "green": 2, "blue": 3}
    photo, ids = (
        Orthophoto(grid, True, bands, dict.fromkeys(bands, (0, 255))),
        np.zeros_like(labels),
    )

    def read(window: Window) -> Layers:
        image = photo.with_index(dict(zip(bands, pixels[:, *window.slices], strict=True)))
        return Layers(photo.stretch(image), np.ones(image["red"].shape, np.int32), image)

    def write(window: Window, block: NDArray) -> None:
        ids[window.slices] = block[0]

    defaults = Segmentation()
    criterion = Criterion(defaults.image_scale, defaults.shape, defaults.compactness)
    objects = measure_objects(segment_in_tiles(grid, criterion, read, write), grid, nested=False)
    counts = np.bincount(((ids - 1) * 4 + labels).ravel(), minlength=4 * len(objects))
    return objects, counts.reshape(-1, 4)


def score_photos(data: Path) -> None:
    """Train on two photos and score every labelled pixel of the third."""
    parts, counts = zip(*(photo_objects(data, number) for number in PHOTOS), strict=True)
    groups = {
        group: {
            name: np.concatenate([part.groups[group][name] for part in parts]) for name in names
        }
        for group, names in parts[0].groups.items()
    }
    objects, counts = replace(parts[0], groups=groups), np.concatenate(counts)
    photo = np.repeat(np.arange(len(PHOTOS)), [len(part) for part in parts])
    codes = np.where(counts.max(1) > counts.sum(1) / 2, counts.argmax(1), 0)
    print("features, classifier: kappa by labelled pixel (by object) on", ", ".join(PHOTOS))
    for features in (default_groups(objects), ("spectral",)):
        for kind in ("svm", "random_forest"):
            learner, results = Learner(objects, codes, features, kind), []
            for held_out in range(len(PHOTOS)):
                rows = np.flatnonzero((photo == held_out) & counts[:, 1:].any(1))
                mapped = learner.classify(np.flatnonzero((photo != held_out) & (codes > 0)), rows)
                pixels = Confusion(CLASSES, counts[rows, 1:].T @ (mapped[:, None] == CLASSES))
                by_object = Confusion.of(codes[rows], mapped, CLASSES)
                results.append(f"{pixels.kappa:.3f} ({by_object.kappa:.3f})")
                results[-1] += f" sediment {pixels.producers[1]:.2f}/{pixels.users[1]:.2f}"
            print(f"{'+'.join(features)}, {kind}: {', '.join(results)}")


if __name__ == "__main__":
    for name in sys.argv[2:] or ("yuba", "photos"):
        {"yuba": score_yuba, "photos": score_photos}[name](Path(sys.argv[1]))
