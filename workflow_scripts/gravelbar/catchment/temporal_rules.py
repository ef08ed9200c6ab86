"""Correcting implausible labels from the years around them. Labels are (years, pixels)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

RULE_NAMES = ("hold", "flicker", "allow", "forbid")


@dataclass(frozen=True)
class Rule:
    """No classes means any class.

    hold: a pixel whose commonest class is in `before` has it in every year.
    flicker: A, B, A becomes A, A, A if the two A are at most `years` apart.
    allow: `before` may only become `after`, or a class that then lasts for `years` maps.
    forbid: `after` cannot come straight after `before`, or within `years` of its start.
    """

    name: str
    before: tuple[int, ...] = ()
    after: tuple[int, ...] = ()
    years: int | None = None


_FOREST = (310, 320, 330)
GENERAL_RULES = (Rule("flicker", years=4),)
KRKONOSE_RULES = (
    Rule("hold", (500, 600)),
    *GENERAL_RULES,
    Rule("allow", _FOREST, (323, 340, 350), 3),
    Rule("allow", (323,), (340, 350), 3),
    Rule("allow", (350,), (200, 340), 3),
    Rule("allow", (340,), _FOREST, 3),
    Rule("forbid", (350,), _FOREST, 10),
)


def apply_rules(labels: NDArray, years: NDArray, rules: Sequence[Rule]) -> NDArray:
    """Hold, then flicker, then allow and forbid. Unobserved years (0) are passed over."""
    labels = labels.copy()
    named = {name: [rule for rule in rules if rule.name == name] for name in RULE_NAMES}
    for rule in named["hold"]:
        mode = _sole_mode(labels)
        labels = np.where(_among(mode, rule.before) & (labels > 0), mode, labels)
    for rule in named["flicker"]:
        _flatten(labels, years, rule)
    if named["allow"] or named["forbid"]:
        _carry_forward(labels, years, named["allow"], named["forbid"])
    return labels


def _among(labels: NDArray, codes: Sequence[int]) -> NDArray:
    return np.isin(labels, codes) if codes else labels > 0


def _sole_mode(labels: NDArray) -> NDArray:
    """0 where classes tie."""
    mode, most = np.zeros_like(labels[0]), np.zeros(labels.shape[1], int)
    for code in np.flatnonzero(np.bincount(labels.ravel())[1:]) + 1:
        count = (labels == code).sum(0)
        mode[count == most], mode[count > most] = 0, code
        most = np.maximum(most, count)
    return mode


def _ahead(labels: NDArray, years: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The next observed label, its year, and for how many maps each label lasts."""
    following, when, lasts = np.zeros((3, *labels.shape), np.int16)
    label, year, run = np.zeros((3, labels.shape[1]), np.int16)
    for t in reversed(range(len(labels))):
        following[t], when[t], seen = label, year, labels[t] > 0
        lasts[t] = run = np.where(seen, np.where(labels[t] == label, run + 1, 1), run)
        label, year = np.where(seen, labels[t], label), np.where(seen, years[t], year)
    return following, when, lasts


def _flatten(labels: NDArray, years: NDArray, rule: Rule) -> None:
    following, when, _ = _ahead(labels, years)
    previous, since = np.zeros_like(labels[0]), np.zeros(labels.shape[1], int)
    for t, now in enumerate(labels):
        blip = _among(previous, rule.before) & _among(now, rule.after) & (following[t] == previous)
        blip &= when[t] - since <= (rule.years or np.inf)
        now[blip] = previous[blip]
        previous, since = np.where(now > 0, now, previous), np.where(now > 0, years[t], since)


def _carry_forward(
    labels: NDArray, years: NDArray, allowed: Sequence[Rule], forbidden: Sequence[Rule]
) -> None:
    lasts = _ahead(labels, years)[2]
    previous = np.zeros_like(labels[0])
    began = np.full((len(forbidden), labels.shape[1]), -np.inf)
    for t, now in enumerate(labels):
        at = np.flatnonzero((now != previous) & (now > 0) & (previous > 0))
        old, new = previous[at], now[at]
        limited, permitted = np.zeros((2, len(at)), bool)
        for rule in allowed:
            applies = _among(old, rule.before)
            lasting = lasts[t, at] >= (rule.years or np.inf)
            limited |= applies
            permitted |= applies & (_among(new, rule.after) | lasting)
        rejected = limited & ~permitted
        for rule, start in zip(forbidden, began, strict=True):
            soon = years[t] - start[at] < rule.years if rule.years else _among(old, rule.before)
            rejected |= soon & _among(new, rule.after)
        now[at[rejected]] = old[rejected]
        for rule, start in zip(forbidden, began, strict=True):
            start[_among(now, rule.before) & ~_among(previous, rule.before)] = years[t]
        previous = np.where(now > 0, now, previous)
