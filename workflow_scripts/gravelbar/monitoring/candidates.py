"""Patches of pixels whose gravel steps up or down together, as their water does the opposite."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.stack import GRAVEL, WATER, Stack
from gravelbar.monitoring.steps import MIN_SIDE, fit_steps
from gravelbar.monitoring.timeline import Timeline

WINDOWS = (48, 16)  # dates; the short one sees a pit that the next flood fills
PIXEL_NOISE = 0.03
SEED_T, SEED_STEP = 4.0, 0.2
MEMBER_T, MEMBER_STEP = 2.5, 0.15
SHIFT_PIXELS = 0.3  # a lasting misregistration that must not pass for a change
MIRRORED_SHARE = 0.4  # of the step in gravel, which water must make the other way
_BATCH = 4000


@dataclass(frozen=True, eq=False)
class Candidate:
    members: NDArray  # pixels of the stack
    date: int  # the first after the step
    sign: int  # of the change in gravel
    searched: NDArray  # all the pixels that were tried with it


def find_candidates(stack: Stack, timeline: Timeline) -> Iterator[Candidate]:
    for window in windows(len(timeline)):
        yield from _in_window(stack, timeline, window)


def windows(count: int) -> list[slice]:
    """Half overlapping, at each length."""
    spans: dict[tuple[int, int], None] = {}
    for length in WINDOWS if count >= 2 * MIN_SIDE else ():
        last = max(count - length, 0)
        for start in (*range(0, last, length // 2), last):
            spans[start, min(start + length, count)] = None
    return [slice(*span) for span in spans]


def _in_window(stack: Stack, timeline: Timeline, window: slice) -> Iterator[Candidate]:
    # Only ground that has been both gravel and water: never a roof or a field.
    both = [stack.dates_above(cover, SEED_STEP, window) >= MIN_SIDE for cover in (GRAVEL, WATER)]
    searched = np.flatnonzero(both[0] & both[1]).astype(np.int32)
    if not len(searched):
        return
    covariates, weights = timeline.covariates(window), timeline.weights(window, small=True)
    unknown = np.where(np.isnan(timeline.rise[window]), np.nan, 0)
    size, t = np.zeros((2, len(searched), len(weights)), np.float32)
    for start in range(0, len(searched), _BATCH):
        batch = slice(start, start + _BATCH)
        gravel = stack.series(GRAVEL, searched[batch], window) + unknown
        steps = fit_steps(gravel, covariates, weights, PIXEL_NOISE, passes=2)
        size[batch], t[batch] = steps.size, steps.t
    rows, dates = np.arange(len(searched)), np.abs(t).argmax(1)
    strength, step = np.abs(t[rows, dates]), size[rows, dates]
    seeds = np.flatnonzero((strength >= SEED_T) & (np.abs(step) >= SEED_STEP))
    seeds = seeds[_is_exchange(stack, window, searched[seeds], dates[seeds], step[seeds])]
    row_of = np.full(len(stack.pixels), -1)
    row_of[searched] = rows
    links = row_of[stack.neighbours[searched]]
    taken = np.zeros(len(searched), bool)
    for seed in seeds[np.argsort(-strength[seeds], kind="stable")]:
        if taken[seed]:
            continue
        date, sign = int(dates[seed]), int(np.sign(step[seed]))
        edge = members = np.array([seed])
        while len(edge):
            taken[edge] = True
            near = np.unique(links[edge])
            near = near[(near >= 0) & ~taken[near]]
            alike = sign * t[near, date] >= np.maximum(MEMBER_T, 0.5 * strength[near])
            edge = near[alike & (sign * size[near, date] >= MEMBER_STEP)]
            members = np.append(members, edge)
        yield Candidate(np.sort(searched[members]), window.start + date, sign, searched)


def _is_exchange(
    stack: Stack, window: slice, seeds: NDArray, dates: NDArray, step: NDArray
) -> NDArray:
    """Whether water took a bar's place or gave way to it, by more than a shift can do."""
    later = np.arange(window.stop - window.start) >= dates[:, None]
    sign, size = np.sign(step), np.abs(step)
    water = stack.series(WATER, seeds, window)
    before = _mean(water, ~later)
    exchanged = sign * (before - _mean(water, later)) >= MIRRORED_SHARE * size
    # A boat or a jetty is narrower than a pixel, and never makes up most of one.
    is_bar = _mean(stack.series(GRAVEL, seeds, window), later == (sign > 0)[:, None]) >= 0.5
    # A shift moves a share of the waterline's whole contrast, but brings only what lies beside.
    beside = [_mean(stack.series(WATER, n, window), ~later) for n in stack.neighbours[seeds].T]
    wettest, driest = np.fmax.reduce([before, *beside]), np.fmin.reduce([before, *beside])
    at_hand = np.where(sign > 0, before - driest, wettest - before)
    shifted = np.minimum(SHIFT_PIXELS * (wettest - driest), at_hand)
    return exchanged & is_bar & (size - shifted >= SEED_STEP)


def _mean(values: NDArray, where: NDArray) -> NDArray:
    where = where & np.isfinite(values)
    return np.where(where, values, 0).sum(1) / np.where(where.any(1), where.sum(1), np.nan)
