"""Measuring stacks against a reference of which they may be a part.

Noise that a stack shares with its reference matches best at no stretch, and so pulls dv/v towards
zero. Such stacks are dealt into folds, and each fold is measured against the rest of the
reference. The part that was held out is measured against that rest too, which ties the fold back
to the whole: the whole lies between the two, by their shares of the windows.
"""

import math
from collections.abc import Callable

import numpy as np

from groundhum.monitoring.spans import Members, add_up
from groundhum.monitoring.stretching import FIELDS, Reason, Stretch

FOLDS = 8
# Takes traces (pairs, times, lags), references (pairs, lags) and `autocorrelation` (pairs,).
Measure = Callable[..., Stretch]


class Comparison:
    """Stacks and their references, made once for any number of methods and sides.

    `weighted` (pairs, times, lags) is from `spans.times_windows`, and `in_reference` (times,) is
    true for the reference's times. Up to `neighbours` stacks in a row share a fold, which leaves
    more of the reference to stacks that overlap.
    """

    def __init__(
        self,
        weighted: np.ndarray,
        windows: np.ndarray,
        in_reference: np.ndarray,
        members: Members,
        neighbours: int = 1,
    ) -> None:
        self.windows = add_up(members, windows)
        whole = Members(in_reference[None].astype(np.float32))
        self._reference, self._total = add_up(whole, weighted), add_up(whole, windows)
        touches = members @ in_reference > 0
        self._apart, self._inside = np.flatnonzero(~touches), np.flatnonzero(touches)
        self._apart_stacks = add_up(members[self._apart], weighted)
        if len(self._inside):
            self._deal(weighted, windows, in_reference, members[self._inside], neighbours)

    def measure(self, measure: Measure, autocorrelation: np.ndarray) -> Stretch:
        """Arrays (pairs, stacks), relative to the whole reference."""
        values = np.empty((FIELDS, *self.windows.shape))
        if len(self._apart):
            found = measure(
                self._apart_stacks, self._reference[:, 0], autocorrelation=autocorrelation
            )
            values[..., self._apart] = found.as_array()
        if len(self._inside):
            values[..., self._inside] = self._measure_folds(measure, autocorrelation)
        return Stretch.from_array(values)

    def _deal(
        self,
        weighted: np.ndarray,
        windows: np.ndarray,
        in_reference: np.ndarray,
        members: Members,
        neighbours: int,
    ) -> None:
        number = np.arange(members.shape[0])
        run = min(neighbours, math.ceil(len(number) / FOLDS))
        self._fold = fold = number // run % FOLDS
        self._place = number // (run * FOLDS) * run + number % run
        dealt = Members((np.ones(len(number)), (fold, number)))
        held = ((dealt @ members).toarray() > 0) & in_reference
        held_out, rest = (Members(part.astype(np.float32)) for part in (held, in_reference & ~held))
        rest_windows, own = add_up(rest, windows), self.windows[:, self._inside]
        shared = add_up(members, windows * in_reference)

        # With nothing left of the reference, it is taken out of the stack instead, if it can be.
        has_rest = rest_windows > 0
        self._rests = np.where(has_rest[..., None], add_up(rest, weighted), self._reference)
        holds_all = (shared == self._total) & (own > shared)
        stacks = add_up(members, weighted)
        stacks[holds_all] -= self._reference[np.nonzero(holds_all)[0], 0]
        shape = len(weighted), len(held), self._place.max() + 2, weighted.shape[-1]
        self._traces = np.zeros(shape, np.float32)
        self._traces[:, fold, self._place] = stacks
        self._traces[:, :, -1] = add_up(held_out, weighted)

        own, total = np.maximum(own, 1), np.maximum(self._total, 1)
        self._held_share = np.where(has_rest, 1 - rest_windows / total, 0)[:, fold]
        self._outside_share = np.where(holds_all, 1 - shared / own, 1)
        # Noise variances go as one over the windows, less what stack and reference share.
        wanted = (own + total - 2 * shared) / (own * total)
        measured = 1 / own + 1 / np.maximum(rest_windows[:, fold], 1)
        self._error_factor = np.where(
            has_rest[:, fold], np.sqrt(wanted / measured), self._outside_share
        )

    def _measure_folds(self, measure: Measure, autocorrelation: np.ndarray) -> np.ndarray:
        pairs, folds, places, lags = self._traces.shape
        found = measure(
            self._traces.reshape(-1, places, lags),
            self._rests.reshape(-1, lags),
            autocorrelation=np.repeat(autocorrelation, folds),
        )
        by_fold = found.as_array().reshape(FIELDS, pairs, folds, places)
        values = by_fold[:, :, self._fold, self._place]
        dvv, error, _, reason = values[:4]
        held_dvv = np.where(self._held_share > 0, by_fold[0][:, self._fold, -1], 0)
        reason[np.isnan(held_dvv) & (reason == Reason.MEASURED)] = Reason.SPLIT_REFERENCE
        dvv[:] = self._outside_share * dvv - self._held_share * held_dvv
        error *= self._error_factor
        return values
