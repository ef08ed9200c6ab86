import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from skimage.measure import label

from gravelbar.riverscape.merging import Criterion, merge_regions
from riverscape_support import cut, per_object, squares


def patchy(seed, shape):
    rng = np.random.default_rng(seed)
    return 128 + 300 * gaussian_filter(rng.normal(size=shape), 3) + rng.normal(0, 3, shape)


def borders(ids):
    """Pixel sides shared by each pair of ids."""
    pairs = np.hstack(
        [
            np.sort([a.ravel(), b.ravel()], 0)
            for a, b in ((ids[1:], ids[:-1]), (ids[:, 1:], ids[:, :-1]))
        ]
    )
    pairs, sides = np.unique(
        pairs[:, (pairs[0] > 0) & (pairs[0] < pairs[1])], axis=1, return_counts=True
    )
    return dict(zip(map(tuple, pairs.T.tolist()), sides.tolist(), strict=True))


def heterogeneity(mask, layers, shape, compactness):
    size, padded = mask.sum(), np.pad(mask, 1)
    border = np.diff(padded, axis=0).sum() + np.diff(padded, axis=1).sum()
    box = 2 * (np.ptp(np.argwhere(mask), axis=0) + 1).sum()
    form = compactness * border * np.sqrt(size) + (1 - compactness) * size * border / box
    return (1 - shape) * size * layers[:, mask].std(1).mean() + shape * form


@pytest.mark.parametrize(("step", "regions"), [(15.9, 1), (16, 2)])
def test_two_flat_regions_merge_only_below_a_difference_of_16(step, regions):
    image = np.repeat([[50] * 10 + [50 + step] * 10], 10, 0)
    assert merge_regions(image[None], np.ones((10, 20)), Criterion(40, 0)).max() == regions


@pytest.mark.parametrize("criterion", [Criterion(12), Criterion(9, 0.6, 0.9), Criterion(9, 0.5, 0)])
def test_merging_stops_when_no_neighbours_are_cheap_enough(criterion):
    layers = np.stack([patchy(seed, (40, 50)) for seed in range(3)])
    ids = merge_regions(layers, np.ones((40, 50)), criterion)
    costs = [
        np.dot(
            [1, -1, -1],
            [heterogeneity(np.isin(ids, part), layers, *criterion[1:]) for part in ((a, b), a, b)],
        )
        for a, b in borders(ids)
    ]
    assert criterion.scale**2 - 0.01 <= min(costs) < 1.3 * criterion.scale**2


@pytest.mark.parametrize("seed", range(6))
def test_tiles_give_connected_nested_objects_with_their_true_borders(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(60, 200, 2))
    zones = squares(shape, 90) * (patchy(seed + 9, shape) < 150)
    criterion = Criterion(rng.choice([8, 20, 500]))
    objects, ids = cut(zones, {"grey": patchy(seed, shape)}, criterion=criterion, reach=32)
    assert np.array_equal(ids > 0, zones > 0)
    assert label(ids, connectivity=1).max() == ids.max() == len(objects)
    assert np.array_equal(np.append(0, objects.parents)[ids], zones)
    assert np.array_equal(objects.parents, per_object(ids, zones))
    assert np.array_equal(objects.area_m2, np.bincount(ids.ravel())[1:])
    found = zip(map(tuple, (objects.pairs + 1).tolist()), objects.shared_m.tolist(), strict=True)
    assert sorted(found) == sorted(borders(ids).items())


def test_tiles_leave_no_seams():
    image, zones = patchy(0, (400, 400)), np.ones((400, 400), int)
    whole, tiled = (
        cut(zones, {"grey": image}, criterion=Criterion(20), reach=reach)[1] for reach in (256, 64)
    )
    for axis in (0, 1):
        expected, found = (np.diff(ids, axis=axis) != 0 for ids in (whole, tiled))
        assert (expected & found).sum() > 0.9 * expected.sum()
        on_cuts = [edges.take(np.arange(63, 399, 64), axis).mean() for edges in (expected, found)]
        assert on_cuts[1] == pytest.approx(on_cuts[0], abs=0.02)
