"""dv/v of stacks from start to finish: followed, measured, judged, and given its whole error."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from groundhum.monitoring import matches
from groundhum.monitoring.epochs import main_epoch
from groundhum.monitoring.following import follow, unstretch
from groundhum.monitoring.log_lags import WIDEST_SHIFT, LogLags
from groundhum.monitoring.misfit import PARTS
from groundhum.monitoring.reference import Comparison, Measure
from groundhum.monitoring.spans import Members, add_up
from groundhum.monitoring.stretching import Reason, Side

# The stretches searched once large changes are taken out, each way.
FINE_SEARCH = 0.02
# A coda that decays has about this share of the independent values of an even one.
FREEDOM_SHARE = 0.7
# Filters and whitening do not stretch with the ground, which scales dv/v by about this much.
SCALE_ERROR = 0.01
# Direct waves and ringing may have moved with the noise. Two errors cover all of their share.
EARLY_ERROR = 0.5
# Between two parts of a reference that do not match, a change of the usual size (%) is allowed for.
UNKNOWN_STEP = 0.2
Way = tuple[Measure, Side]
_SIDES = {"both": slice(None), "acausal": slice(0, 1), "causal": slice(1, 2)}


@dataclass(frozen=True)
class Change:
    """Arrays (pairs, stacks), in percent. `influence` is that of `misfit.Misfit`."""

    dvv: np.ndarray
    random_error: np.ndarray
    systematic_error: np.ndarray  # what a mean over pairs does not lessen
    coefficient: np.ndarray
    reason: np.ndarray
    false_alarm: np.ndarray  # the share of unrelated traces that would have passed
    has_zero: np.ndarray  # false where only a part of the reference could be matched
    influence: np.ndarray

    @classmethod
    def blank(cls, shape: tuple[int, int], reason: int) -> "Change":
        dvv, random, systematic, coefficient, false_alarm = np.full((5, *shape), np.nan)
        has_zero, influence = np.ones(shape, bool), np.zeros((PARTS, *shape))
        return cls(
            dvv,
            random,
            systematic,
            coefficient,
            np.full(shape, reason),
            false_alarm,
            has_zero,
            influence,
        )

    def put(self, pairs: np.ndarray, stacks: slice, part: "Change") -> None:
        for name, values in vars(part).items():
            getattr(self, name)[..., pairs, stacks] = values

    @property
    def error(self) -> np.ndarray:
        return np.asarray(np.hypot(self.random_error, self.systematic_error))


@dataclass(frozen=True)
class Codas:
    """Where some pairs are measured. Arrays are (pairs,)."""

    sampling_rate: float
    band: tuple[float, float]
    window_s: tuple[float, float]
    symmetric: np.ndarray  # whether the two sides are copies
    early_share: np.ndarray  # from `arrivals.early_share`


class History:
    """The kept correlations of some pairs, with their large changes taken out.

    `weighted` (pairs, times, lags) is from `spans.times_windows`, and `in_reference` (times,) is
    true for the reference's times. No change over `limit`, a fraction, is given.
    """

    def __init__(
        self,
        weighted: np.ndarray,
        windows: np.ndarray,
        in_reference: np.ndarray,
        codas: Codas,
        limit: float,
    ) -> None:
        self._windows, self._in_reference = windows, in_reference
        self._codas, self._limit = codas, limit
        self._axis = LogLags(weighted.shape[-1], codas.sampling_rate, codas.band, codas.window_s)
        self._spectra = self._axis.spectra(weighted)
        freedom = FREEDOM_SHARE * self._axis.freedom * np.where(codas.symmetric, 1, 2)
        self._track = follow(self._axis, self._spectra, in_reference, freedom)
        self._weighted = unstretch(weighted, self._track.shifts)
        followed = self._track.shifts.any(axis=1)
        if followed.any():
            self._spectra[followed] = self._axis.spectra(self._weighted[followed])
        self._searched = 2 * np.where(followed, WIDEST_SHIFT, FINE_SEARCH)
        self._proven = matches.is_proven(self._spectra, in_reference, freedom)
        self._epochs = main_epoch(self._spectra, in_reference, freedom)

    def measure(self, members: Members, neighbours: int, ways: Sequence[Way]) -> list[Change]:
        """The stacks of `members`, by each method and side. See `Comparison` for `neighbours`."""
        shape = len(self._windows), members.shape[0]
        changes = [Change.blank(shape, Reason.NO_DATA) for _ in ways]
        epochs, epoch_of_pair = np.unique(self._epochs, axis=0, return_inverse=True)
        for number, epoch in enumerate(epochs):
            pairs, others = np.flatnonzero(epoch_of_pair == number), self._in_reference & ~epoch
            if others.any():
                # The rest of the reference is measured as one more stack.
                with_others = Members(sparse.vstack([members, _one_stack(others)]))
                windows = self._windows[pairs]
                share = (windows @ others / (windows @ self._in_reference))[:, None]
                found = self._against(pairs, epoch, with_others, neighbours, ways)
                holds_others = add_up(members, windows * others) > 0
                found = (_from_whole_reference(part, share, holds_others) for part in found)
            else:
                found = self._against(pairs, epoch, members, neighbours, ways)
            for change, part in zip(changes, found, strict=True):
                change.put(pairs, slice(None), part)
        return [self._finished(change) for change in changes]

    def _against(
        self,
        pairs: np.ndarray,
        reference: np.ndarray,
        members: Members,
        neighbours: int,
        ways: Sequence[Way],
    ) -> Iterator[Change]:
        """Some pairs' stacks against the times that are true in `reference`."""
        codas, windows = self._codas, self._windows[pairs]
        comparison = Comparison(self._weighted[pairs], windows, reference, members, neighbours)
        apart = _without_shared_days(self._spectra[pairs], windows, reference, members)
        track = np.stack([self._track.shifts[pairs], self._track.doubt[pairs]], axis=-1)
        of_stacks, of_reference = (
            _mean_over(stacks, track, windows) for stacks in (members, _one_stack(reference))
        )
        shift, doubt = (of_stacks - of_reference)[..., 0], np.hypot(of_stacks, of_reference)[..., 1]
        searched, has_rest = self._searched[pairs], (reference != self._in_reference).any()
        for method, side in ways:
            settings = {"sampling_rate": codas.sampling_rate, "band": codas.band, "side": side}
            measure = partial(method, **settings, coda=codas.window_s, max_stretch=FINE_SEARCH)
            fine = comparison.measure(measure, codas.symmetric[pairs])
            curves = self._axis.coefficients(*(spectra[:, :, _SIDES[side]] for spectra in apart))
            reason, false_alarm = matches.judge(
                fine, self._axis.shifts, curves, searched, self._proven[pairs]
            )
            if has_rest:
                reason = matches.with_link_judged(fine, reason, shift, searched)
            dvv = np.exp(shift) * (100 + fine.dvv_percent) - 100
            error = fine.error_percent * matches.luck_factor(fine)
            has_zero = np.ones(dvv.shape, bool)
            yield Change(
                dvv,
                error,
                100 * doubt,
                fine.coefficient,
                reason,
                false_alarm,
                has_zero,
                fine.influence,
            )

    def _finished(self, change: Change) -> Change:
        """With the limit applied, the errors that grow with the value, and NaN for each reason."""
        is_beyond = (change.reason == Reason.MEASURED) & (np.abs(change.dvv) >= 100 * self._limit)
        reason = np.where(is_beyond, Reason.BEYOND_LIMIT, change.reason)
        dvv, random = np.where(reason == Reason.MEASURED, [change.dvv, change.random_error], np.nan)
        share = np.hypot(SCALE_ERROR, EARLY_ERROR * self._codas.early_share)[:, None]
        systematic = np.hypot(change.systematic_error, share * dvv)
        return replace(
            change, dvv=dvv, random_error=random, systematic_error=systematic, reason=reason
        )


def _from_whole_reference(change: Change, share: np.ndarray, holds_rest: np.ndarray) -> Change:
    """Move the zero from the main epoch to the whole reference. The last stack is its rest.

    The whole lies between the two, by the rest's `share` (pairs, 1) of the windows. If the rest
    has no dv/v, neither has a stack that holds some of it.
    """
    is_known = change.reason[:, -1:] == Reason.MEASURED
    step = np.where(is_known, change.dvv[:, -1:], 0)
    step_error = np.where(is_known, change.random_error[:, -1:], UNKNOWN_STEP)
    # A step that was found, but not trusted, may be real at every pair. Two errors reach it.
    suspected = np.where(change.reason[:, -1:] == Reason.OTHER_CYCLE, change.dvv[:, -1:] / 2, 0)
    stacks = Change(**{name: values[..., :-1] for name, values in vars(change).items()})
    random = np.hypot(stacks.random_error, share * step_error)
    # The step's error is shared between pairs in the same way as a stack's own.
    pulls = stacks.random_error * stacks.influence
    pulls -= np.where(is_known, share * step_error * change.influence[..., -1:], 0)
    dvv = 100 * (100 + stacks.dvv) / (100 + share * step) - 100
    is_adrift = holds_rest & ~is_known & (stacks.reason == Reason.MEASURED)
    reason = np.where(is_adrift, Reason.SPLIT_REFERENCE, stacks.reason)
    return replace(
        stacks,
        reason=reason,
        has_zero=stacks.has_zero & is_known,
        dvv=dvv,
        random_error=random,
        systematic_error=np.hypot(stacks.systematic_error, share * suspected),
        influence=pulls / random,
    )


def _without_shared_days(
    spectra: np.ndarray, windows: np.ndarray, reference: np.ndarray, members: Members
) -> tuple[np.ndarray, np.ndarray]:
    """The spectra of the stacks and of their references, less the days that the two share.

    Those are taken out of the reference, or out of the stack if it holds all of the reference.
    """
    stacks, whole = add_up(members, spectra), add_up(_one_stack(reference), spectra)
    rests = whole - add_up(members, spectra * reference[:, None, None])
    holds_all = add_up(members, windows * reference) == (windows @ reference)[:, None]
    if holds_all.any():
        stacks[holds_all] = add_up(members, spectra * ~reference[:, None, None])[holds_all]
    return stacks, np.where(holds_all[..., None, None], whole, rests)


def _mean_over(members: Members, values: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """Values (pairs, times, kinds) as each stack's mean, weighted by the windows."""
    weights = windows[..., None]
    return np.asarray(add_up(members, values * weights) / np.maximum(add_up(members, weights), 1))


def _one_stack(times: np.ndarray) -> Members:
    return Members(times[None].astype(np.float32))
