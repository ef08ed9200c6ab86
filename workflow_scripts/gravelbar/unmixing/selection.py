"""Endmembers from a reference scene: found by N-FINDR, or averaged from a user's samples."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gravelbar.endmembers import AUTOMATIC, CLASSES, Endmember, Endmembers
from gravelbar.errors import GravelbarError
from gravelbar.scene import OBSCURED, Flag, Scene
from gravelbar.unmixing.features import FeatureSet
from gravelbar.unmixing.naming import plausible_covers
from gravelbar.unmixing.nfindr import nfindr

MIN_CLASS_PIXELS = 4  # fewer are more likely an accident than a class
MAX_CLASS_PIXELS = 5_000
MAX_GROWTH = 8
CLOUD_MARGIN_PIXELS = 3
AVERAGED_PIXELS = 4


def find_endmembers(
    scene: Scene, features: FeatureSet, count: int | None = None, seed: int = 0
) -> Endmembers:
    """N-FINDR from three endmembers upward, until each class that the scene holds has one."""
    rng = np.random.default_rng(seed)
    values = features.of(scene.select(features.bands))
    eligible = _eligible(scene)
    pools = {}
    for cover, plausible in plausible_covers(scene.by_name()).items():
        pool = np.flatnonzero(plausible & eligible)
        if len(pool) >= MIN_CLASS_PIXELS:
            pool = np.sort(rng.permutation(pool)[:MAX_CLASS_PIXELS])
            pools[cover] = pool[_typical(scene.reflectance[pool])]
    if not pools:
        raise GravelbarError(
            "No pixel of the reference scene looks like gravel, vegetation or water. Check the "
            "scene's scale and band order, or give `endmembers.samples` or `endmembers.table`."
        )
    candidates = np.concatenate(list(pools.values()))
    covers = np.repeat(list(pools), [len(pool) for pool in pools.values()])
    for size in [count] if count else range(len(pools), MAX_GROWTH + 1):
        corners = nfindr(values[candidates], size, seed).tolist()
        if set(covers[corners]) == set(pools):
            break
    for cover in sorted(set(pools) - set(covers[corners])):
        distance = KDTree(values[candidates[corners]]).query(values[candidates])[0]
        corners.append(int(np.argmax(distance * (covers == cover))))

    members = []
    for cover, pool in pools.items():
        own = sorted(
            (candidates[c] for c in corners if covers[c] == cover), key=lambda i: values[i, 0]
        )
        for number, corner in enumerate(own, 1):
            distance = ((values[pool] - values[corner]) ** 2).sum(1)
            nearest = pool[np.argsort(distance, kind="stable")[:AVERAGED_PIXELS]]
            members.append(average(scene, nearest, cover, f"{cover} {number}", AUTOMATIC))
    return Endmembers(tuple(members))


def sampled_endmembers(scene: Scene, samples: Mapping[tuple[str, str], NDArray]) -> Endmembers:
    """The mean of the usable pixels of each class and name. Those with none are left out."""
    usable = scene.observed & ~scene.flagged(Flag.CLIPPED)
    order = sorted(samples, key=lambda key: ([*CLASSES, key[0]].index(key[0]), key[1]))
    kept = {key: samples[key][usable[samples[key]]] for key in order}
    return Endmembers(
        tuple(average(scene, kept[key], *key, "samples") for key in order if len(kept[key]))
    )


def average(scene: Scene, pixels: NDArray, cover: str, name: str, source: str) -> Endmember:
    mean = scene.reflectance[pixels].mean(0, dtype=np.float64).round(5)
    x, y = scene.pixels.grid.centres(scene.pixels.rows[pixels], scene.pixels.cols[pixels])
    spectrum = dict(zip(scene.bands, mean.tolist(), strict=True))
    return Endmember(cover, name, spectrum, source, tuple(zip(x.tolist(), y.tolist(), strict=True)))


def _eligible(scene: Scene) -> NDArray:
    near_cloud = scene.pixels.grow(scene.flagged(OBSCURED), CLOUD_MARGIN_PIXELS)
    return scene.observed & ~near_cloud & ~scene.flagged(Flag.CLIPPED | Flag.TERRAIN_SHADOW)


def _typical(spectra: NDArray) -> NDArray:
    """N-FINDR seeks extremes, so it must not see roofs, cloud edges and other strays."""
    low, high = np.quantile(spectra, [0.25, 0.75], axis=0)
    reach = 2.5 * (high - low) + 0.01
    inside = ((spectra >= low - reach) & (spectra <= high + reach)).all(1)
    # A stray has few spectra like it, even when each of its bands is ordinary.
    neighbours = min(max(len(spectra) // 100, MIN_CLASS_PIXELS), len(spectra))
    loneliness = KDTree(spectra).query(spectra, [neighbours])[0][:, 0]
    typical = inside & (loneliness <= np.quantile(loneliness, 0.95))
    return typical if typical.any() else np.ones(len(spectra), bool)
