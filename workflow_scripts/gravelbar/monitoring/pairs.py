"""Pairs of dates that show the river at the same flow."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.seasons import within_half_a_year

MAX_PAIRS = 20
MAX_USES = 3  # of one date, so that the list offers a choice
# Each of these costs a pair as much as a flow that differs by its tolerance.
_SEASON_DAYS, _HIDDEN_SHARE, _SHORTFALL = 60, 0.1, 0.4


def matching_pairs(
    days: NDArray, flow: NDArray, tolerance: float, observed: NDArray, sun: NDArray
) -> list[tuple[int, int]]:
    """Indices of the dates before and after, best first.

    A good pair has the same `flow`, the same season, no cloud and a high `sun` (0 in midwinter,
    1 in midsummer), and spans much of the series. Pairs that lack a flow come last.
    """
    before, after = np.triu_indices(len(days), 1)
    if not len(before):
        return []
    span = (days[after] - days[before]).astype(float)
    season = np.abs(within_half_a_year(span))
    mismatch = np.abs(flow[after] - flow[before]) / tolerance
    cost = np.maximum(mismatch, mismatch**2)
    cost = np.nan_to_num(cost, nan=1e6) + season / _SEASON_DAYS + 2 - sun[before] - sun[after]
    cost += (2 * observed.max() - observed[before] - observed[after]) / _HIDDEN_SHARE
    cost += (1 - span / span.max()) / _SHORTFALL
    pairs, uses = [], np.zeros(len(days), int)
    for n in np.argsort(cost, kind="stable"):
        pair = int(before[n]), int(after[n])
        if max(uses[pair[0]], uses[pair[1]]) < MAX_USES:
            pairs.append(pair)
            uses[list(pair)] += 1
        if len(pairs) == MAX_PAIRS:
            break
    return pairs
