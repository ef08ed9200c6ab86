"""What each preprocessing choice does to a series, with plain unmixing.

    python benchmarks/preprocessing_defaults.py STUDY.yaml WORKDIR [--only TEXT ...]

The workflow reads and registers the scenes; each choice is then applied in this process. On the
embanked Tiber the water area should hardly vary. A simulated study is also scored against its truth.
"""

import argparse
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from gravelbar import unmix
from gravelbar.acquisition import Acquisition
from gravelbar.corridor import Zone
from gravelbar.endmembers import CLASSES
from gravelbar.indices import INDEX_SETS
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.rasters import raster_info, read_raster
from gravelbar.io.records import read_record
from gravelbar.io.registration_files import read_registered
from gravelbar.io.scene_files import read_stored_scene
from gravelbar.io.terrain_files import read_lighting
from gravelbar.io.warping import as_crs, target_of, warp
from gravelbar.preprocess.invariants import pseudo_invariant
from gravelbar.preprocess.radiometry import correct_radiometry
from gravelbar.preprocess.shift_field import ShiftField
from gravelbar.preprocess.standardisation import Pair
from gravelbar.scene import Flag
from gravelbar.study.preprocess import PreprocessSettings
from gravelbar.unmixing.features import FeatureSet
from gravelbar.unmixing.selection import average, find_endmembers

# Shift corrected, resampling, atmosphere, standardisation.
CHOICES = [
    (False, "auto", "none", "none"),
    (True, "auto", "none", "none"),
    *((True, "auto", method, "none") for method in ("dos", "cost")),
    *((True, "auto", "dos", m) for m in ("regression", "zscore", "scattergram", "irmad", "pif")),
    (True, "auto", "none", "pif"),
    (False, "auto", "dos", "pif"),
    *((True, resampling, "dos", "pif") for resampling in ("average", "bilinear")),
]
PURE_PIXELS = 20


class Series:
    """The Sentinel-2 dates of a study's first river."""

    def __init__(self, study, workdir):
        name = next(iter(yaml.safe_load(study.read_text())["rivers"]))
        command = ["run", study, "--workdir", workdir, f"results/{name}/scenes.csv"]
        subprocess.run(
            [sys.executable, "-m", "gravelbar", *command], check=True, capture_output=True
        )
        self.folder, self.truth = workdir / "results" / name, study.parent / "truth"
        self.corridor = read_corridor(self.folder / "grid/zones_20m.tif")
        references = read_record(self.folder / "scenes/references.json")
        self.reference = references["dates"]["msi"]
        self.dates = [row["date"] for row in references["readable"] if row["sensor"] == "msi"]
        self.inventory = read_record(self.folder / "scenes/inventory.json")["acquisitions"]
        self._read = {}

    def corrected(self, day, shifted, resampling, settings, reference):
        acquisition = Acquisition.from_record(self.inventory[f"{day}_msi"])
        key, pixels = (day, shifted, resampling), self.corridor.pixels
        if key not in self._read:
            stored = read_stored_scene(self.folder / f"scenes/{day}_msi.tif", pixels)
            field = read_record(self.folder / f"registration/{day}_msi.json").get("field")
            shift = (
                ShiftField.from_record(field) if field and shifted else ShiftField.zero(pixels.grid)
            )
            terrain = [self.folder / f"terrain/{n}_20m.tif" for n in ("elevation", "ridges_for")]
            sun = acquisition.sun_elevation, acquisition.sun_azimuth
            self._read[key] = (
                read_registered(acquisition, stored, shift, resampling),
                read_lighting(*terrain, pixels, *sun) if terrain[0].exists() else None,
            )
        scene, lighting = self._read[key]
        return correct_radiometry(
            scene, acquisition, self.corridor.inside, lighting, reference, settings
        )

    def true_fractions(self, day):
        path, mapped = self.truth / f"{day}.tif", self.corridor.mapped
        grid = raster_info(path).grid
        layers = (read_raster(path) == np.arange(1, 4)[:, None, None]).astype(np.float32)
        shares = warp(layers, grid.transform, as_crs(grid.crs), target_of(mapped.grid), "average")
        return shares[:, mapped.rows, mapped.cols].T


def pure_pixels(series):
    """Each endmember's pixels, found once so that all choices share them."""
    settings = PreprocessSettings().model_dump()
    scene = series.corrected(series.reference, False, "auto", settings, None)[0]
    scene = scene.subset(series.corridor.inside)
    features = FeatureSet.shared_by(scene.bands, indices=INDEX_SETS["five"])
    found = find_endmembers(scene, features)
    distances = [np.abs(scene.reflectance - s).sum(1) for s in found.spectra(scene.bands)]
    return found, [np.argsort(distance)[:PURE_PIXELS] for distance in distances]


def plain_fractions(scene, endmembers, features):
    corners = features.of(endmembers.spectra(features.bands))
    membership = [[member.cover == cover for cover in CLASSES] for member in endmembers.members]
    fractions = unmix(features.of(scene.select(features.bands)), corners) @ np.array(membership)
    return np.where(scene.observed[:, None], fractions, np.nan)


def score(series, pure, judges, shifted, resampling, atmosphere, method):
    settings = PreprocessSettings(
        atmosphere={"method": atmosphere}, standardisation={"method": method}
    ).model_dump()
    inside = series.corridor.inside
    reference = series.corrected(series.reference, shifted, resampling, settings, None)[0]
    members = [
        average(reference.subset(inside), pixels, member.cover, member.name, "")
        for member, pixels in zip(pure[0].members, pure[1], strict=True)
    ]
    endmembers = replace(pure[0], members=tuple(members))
    feature_sets = [
        FeatureSet.shared_by(reference.bands, indices=i) for i in (INDEX_SETS["five"], ())
    ]
    water, errors, misses, applied = [], [], [], 0
    for day in series.dates:
        other = reference if method != "none" and day != series.reference else None
        scene, quality = series.corrected(day, shifted, resampling, settings, other)
        applied += quality.get("standardisation", {}).get("status") == "applied"
        pair = Pair.of(scene, reference, inside)
        subject, wanted = pair.subject[pair.held_out], pair.reference[pair.held_out]
        # The first choice fixes the invariant pixels, so that all are judged on the same.
        if day not in judges:
            judges[day] = pair, np.logical_or(*pseudo_invariant(subject, wanted, pair.bands))
        first, invariant = judges[day]
        at = first.index[first.held_out][invariant]
        if day != series.reference and len(at):
            errors.append(np.nanmean(np.abs(scene.reflectance - reference.reflectance)[at]))
        mapped = scene.subset(inside)
        mapped = mapped.with_flag(Flag.NODATA, mapped.flagged(Flag.TERRAIN_SHADOW))
        fractions = np.array([plain_fractions(mapped, endmembers, f) for f in feature_sets])
        if mapped.observed.mean() > 0.97:
            water.append(fractions)
        if series.truth.is_dir() and mapped.observed.any():
            misses.append(np.nanmean(np.abs(fractions - series.true_fractions(day)), (1, 2)))
    water = np.array(water)[..., 2]
    water = np.where(np.isnan(water), np.nanmedian(water, 0), water)
    areas = np.nansum(water, -1)
    channel = series.corridor.zones[inside] == Zone.CHANNEL
    mapped_pixels = series.corridor.mapped
    bank = mapped_pixels.grow(channel) & mapped_pixels.grow(~channel)
    return [
        *(f"{share:.1%}" for share in areas.std(0) / areas.mean(0)),
        f"{np.nanmean(water[:, 0, bank].std(0)):.3f}",
        f"{np.mean(errors):.4f}",
        f"{applied} of {len(series.dates) - 1}" if method != "none" else "",
        *(f"{miss:.4f}" for miss in (np.mean(misses, 0) if misses else ())),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("workdir", type=Path)
    parser.add_argument("--only", nargs="+", type=int, help="rows to run, counted from 0")
    arguments = parser.parse_args()
    series = Series(arguments.study, arguments.workdir)
    pure, judges = pure_pixels(series), {}
    print(
        "| Shift | Resampling | Atmosphere | Standardisation | Water SD/mean, with indices | "
        "bands only | SD on the banks | Invariant error | Fits applied |"
        + (" Fraction MAE, with indices | bands only |" if series.truth.is_dir() else "")
    )
    for row in arguments.only or range(len(CHOICES)):
        shifted, *rest = CHOICES[row]
        cells = [
            "corrected" if shifted else "left",
            *rest,
            *score(series, pure, judges, *CHOICES[row]),
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
