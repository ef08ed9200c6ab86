"""Lasting exchanges of gravel and water, searched pixel by pixel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.candidates import PIXEL_NOISE, Candidate, find_candidates
from gravelbar.monitoring.change_point import SIDES, ChangePoint, change_point_near, is_confirmed
from gravelbar.monitoring.neighbours import with_ring
from gravelbar.monitoring.stack import GRAVEL, WATER, Stack
from gravelbar.monitoring.steps import fit_steps
from gravelbar.monitoring.timeline import Timeline
from gravelbar.pixels import PixelSet

PATCH_NOISE = 0.015
POSITION_SD_PIXELS = 0.15  # of a date
SEARCH_KM = 1  # confidence allows for every pixel tried along this much river
MIN_SEEN_SHARE = 0.6
SMALL_PIXELS = 9


@dataclass(frozen=True, eq=False)
class Patch:
    pixels: PixelSet  # with a ring, into which the sensor blurs the change
    change: NDArray  # of each one's gravel fraction
    point: ChangePoint
    confidence: float


def find_patches(
    stack: Stack, timeline: Timeline, km: NDArray, min_confidence: float, min_days: int
) -> list[Patch]:
    """`km` is each pixel's river kilometre."""
    confirmed = []
    for candidate in find_candidates(stack, timeline):
        gravel = _patch_series(stack, GRAVEL, candidate.members)
        slope = max(_edge_slope(stack, cover, candidate) for cover in (GRAVEL, WATER))
        noise = np.hypot(PATCH_NOISE, POSITION_SD_PIXELS * slope)
        small = len(candidate.members) <= SMALL_PIXELS
        point = change_point_near(
            gravel, timeline, candidate.date, candidate.sign, noise, min_days, small=small
        )
        if point is None:
            continue
        confidence = 1 - point.chance * _places_tried(candidate, km)
        if confidence >= min_confidence and is_confirmed(
            point, timeline, gravel, _patch_series(stack, WATER, candidate.members)
        ):
            confirmed.append((candidate.members, point, confidence))
    # Overlapping windows find one change several times; each pixel goes to the weightiest.
    confirmed.sort(key=lambda found: -len(found[0]) * abs(found[1].size))
    patches: list[Patch] = []
    claims: list[tuple[NDArray, ChangePoint]] = []
    for members, point, confidence in confirmed:
        claimed = np.concatenate([[], *(own for own, p in claims if _same_change(p, point))])
        if np.isin(members, claimed).mean() > 0.5:
            continue
        members = np.setdiff1d(with_ring(members, stack.neighbours), claimed)
        claims.append((members, point))
        own = stack.pixels
        pixels = PixelSet(own.grid, own.rows[members], own.cols[members])
        change = _pixel_changes(stack, timeline, members, point)
        patches.append(Patch(pixels, change, point, confidence))
    return patches


def _patch_series(stack: Stack, cover: int, members: NDArray) -> NDArray:
    """The mean fraction, on the dates that show most of the patch."""
    values = stack.series(cover, members)
    seen = np.isfinite(values)
    usual = np.nansum(values, 1, keepdims=True) / seen.sum(1, keepdims=True).clip(1)
    mean = usual.mean() + np.nansum(values - usual, 0) / seen.sum(0).clip(1)
    return np.where(seen.mean(0) >= MIN_SEEN_SHARE, mean, np.nan)


def _edge_slope(stack: Stack, cover: int, candidate: Candidate) -> float:
    """How much the patch's mean moves when a scene is one pixel off: most along a waterline."""
    around = slice(max(candidate.date - SIDES[0], 0), candidate.date + SIDES[0])
    east, south, west, north = (
        stack.series(cover, beside, around) for beside in stack.neighbours[candidate.members].T[::2]
    )
    slopes = np.array([east - west, north - south]).reshape(2, -1) / 2
    seen = np.isfinite(slopes).all(0)
    return float(np.hypot(*slopes[:, seen].sum(1)) / max(seen.sum(), 1))


def _places_tried(candidate: Candidate, km: NDArray) -> int:
    near = np.abs(km[candidate.searched] - np.median(km[candidate.members])) <= SEARCH_KM / 2
    return max(int(near.sum()), 1)


def _same_change(first: ChangePoint, second: ChangePoint) -> bool:
    within = (
        a.window.start < b.date < a.window.stop for a, b in ((first, second), (second, first))
    )
    return first.size * second.size > 0 and any(within)


def _pixel_changes(
    stack: Stack, timeline: Timeline, members: NDArray, point: ChangePoint
) -> NDArray:
    window, sign = point.window, np.sign(point.size)
    values = stack.series(GRAVEL, members, window)
    values[:, np.isnan(timeline.rise[window])] = np.nan
    date = point.date - window.start
    steps = fit_steps(
        values,
        timeline.covariates(window),
        timeline.weights(window),
        PIXEL_NOISE,
        np.arange(values.shape[1]) == date,
    )
    seen = np.isfinite(values[:, :date]).any(1) & np.isfinite(values[:, date:]).any(1)
    return sign * (sign * steps.size[:, date] * seen).clip(0, 1)
