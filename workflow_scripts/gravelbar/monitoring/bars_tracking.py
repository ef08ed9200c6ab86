"""An identity for each bar that outlasts cloud, high water, splits and merges."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array, hstack
from scipy.sparse.csgraph import min_weight_full_bipartite_matching


@dataclass(frozen=True, eq=False)
class Identities:
    ids: NDArray  # of each bar, from 1
    origins: NDArray  # new, split, returned or continued
    links: list[tuple[str, int, int]]  # split or merge, from which id, to which


class BarTracker:
    """Follows bars by the ground that they share with earlier ones.

    Each pixel remembers the bar that last covered it and the one that it belongs to. The two
    differ while bars are merged, which is how each gets its own number back when they part.
    """

    def __init__(self, pixel_count: int, memory_days: float) -> None:
        self._memory_days = memory_days
        self._holder, self._owner, self._covered_on = np.zeros((3, pixel_count), np.int64)
        self._standing = np.zeros(1, bool)  # by id: there when its ground was last seen

    def follow(self, day: int, labels: NDArray, observed: NDArray, count: int) -> Identities:
        """`labels` gives each pixel's bar, of `count`, or -1."""
        members = np.flatnonzero((labels >= 0) & observed)
        bar, holder, owner = labels[members], self._holder[members], self._owner[members]
        known = len(self._standing)
        held = _overlaps(bar, holder, count, known)
        ids = _match(held + _overlaps(bar, owner, count, known))
        fresh = ids == 0
        ids[fresh] = known + np.arange(fresh.sum())
        stood = np.concatenate([self._standing, np.zeros(fresh.sum(), bool)])
        present = np.zeros(len(stood), bool)
        present[ids] = True

        rows, cols = held.nonzero()
        by_size = np.argsort(-held.data, kind="stable")
        rows, cols = rows[by_size], cols[by_size]
        splits = _firsts(rows, stood[cols] & ~stood[ids[rows]])
        merges = _firsts(cols, stood[cols] & ~present[cols] & stood[ids[rows]])
        links = [("split", int(cols[n]), int(ids[rows[n]])) for n in splits]
        links += [("merge", int(cols[n]), int(ids[rows[n]])) for n in merges]
        origins = np.select([fresh, stood[ids]], ["new", "continued"], "returned")
        origins[rows[splits]] = "split"

        hidden = np.bincount(self._holder[~observed], minlength=len(stood))
        in_sight = np.bincount(self._holder[observed], minlength=len(stood))
        self._standing = present | (stood & (hidden > in_sight))
        self._holder[members], self._covered_on[members] = ids[bar], day
        self._owner[members] = np.where(present[owner] | (owner == 0), ids[bar], owner)
        forgotten = observed & (self._covered_on < day - self._memory_days)
        self._holder[forgotten] = self._owner[forgotten] = 0
        return Identities(ids, origins, links)


def _overlaps(bar: NDArray, ids: NDArray, count: int, known: int) -> csr_array:
    met = ids > 0
    return csr_array((np.ones(met.sum()), (bar[met], ids[met])), shape=(count, known))


def _match(overlaps: csr_array) -> NDArray:
    """The id, or 0, of each bar: one bar to an id, with the most shared ground in all."""
    count = overlaps.shape[0]
    ids = np.zeros(count, np.int64)
    if overlaps.nnz:
        candidates = np.unique(overlaps.indices)
        # Every bar may also stay unmatched, for less than any overlap is worth.
        choices = hstack([2 * overlaps[:, candidates], eye_array(count)], format="csr")
        bars, chosen = min_weight_full_bipartite_matching(choices, maximize=True)
        ids[bars] = np.concatenate([candidates, np.zeros(count, int)])[chosen]
    return ids


def _firsts(keys: NDArray, among: NDArray) -> NDArray:
    """Where each key first occurs."""
    return np.flatnonzero(among)[np.unique(keys[among], return_index=True)[1]]
