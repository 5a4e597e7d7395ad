"""Phase velocity from the phase along FTAN's ridge.

The causal side of J0(kr) has the phase -kr + pi / 4, which gives kr but for whole cycles. Those are
chosen for all frequencies at once: kr must grow with frequency as the group time says, more
strictly where the signal is clearer, and should lie near what the path's own group times and its
neighbours lead one to expect.
"""

import numpy as np

from groundhum.imaging.filter_bank import Peaks
from groundhum.imaging.ftan import FtanSettings, Picks, Ridge
from groundhum.imaging.mean_curve import OCTAVE, MeanCurve
from groundhum.imaging.reasons import Reason, first_of, has_value
from groundhum.imaging.slowness_model import (
    ANOMALY_SPREAD,
    LEAST_SPREAD,
    PHASE_PER_GROUP,
    Anomalies,
)

# The next term of the Hankel function's phase is this over kr.
NEAR_FIELD = {"ZZ": -1 / 8, "RR": 7 / 8, "TT": 7 / 8}
CYCLES = np.arange(-3, 4, dtype=np.float32)
# No break in the phase costs more than this, in -ln of its chance.
BREAK_COST = 8.0
FEWEST_CYCLES = 1.5
# A pick's cycle must be this much likelier (ln) than any other.
SURE_LEAD = 3.0
# A path's group anomaly gives its phase anomaly to within this share of the array's scatter.
SCATTER_SPREAD = 0.6
# Departures from what is expected follow Student's t, with this many degrees of freedom.
DEGREES_OF_FREEDOM = 10
# Clear filters over fewer octaves than this may be noise, and have less than a full say.
SHORTEST_RUN = 0.4


def wrapped_phases(ridge: Ridge, frequencies: np.ndarray) -> np.ndarray:
    """kr less whole cycles, (pairs, frequencies)."""
    from_below, from_above = _carried(ridge, ridge.peaks.phase + np.pi / 4, frequencies)
    fraction = ridge.between.fraction
    return np.angle((1 - fraction) * np.exp(1j * from_below) + fraction * np.exp(1j * from_above))


def phase_velocities(
    group: Picks,
    ridge: Ridge | None,
    distances_m: np.ndarray,
    near_field: np.ndarray,
    curve: MeanCurve,
    settings: FtanSettings,
    neighbours: Anomalies | None = None,
) -> Picks:
    """From what `read_side` gave. `near_field` is each pair's value of NEAR_FIELD, or NaN.

    `neighbours` are the phase anomalies that other paths predict for these.
    """
    frequencies, nothing = np.asarray(settings.frequencies, float), np.nan * group.snr
    unknown = ~has_value(group.reason)
    faults: dict[Reason, np.ndarray] = {
        Reason.NO_PHASE: np.isnan(near_field)[:, None] & ~unknown,
        Reason.NO_CURVE: ~unknown & (not curve.exists),
    }
    if ridge is None or not np.isfinite(curve.phase_m_s).any():
        reason = np.where(unknown, group.reason, first_of(faults))
        return Picks(nothing, nothing, nothing, nothing, reason)
    distances_m = np.nan_to_num(distances_m)[:, None]
    phases, leads = _unwrap(ridge, distances_m, curve, settings.velocity, neighbours)
    from_below, from_above = _carried(ridge, phases, frequencies)
    kr = np.maximum(from_below + ridge.between.fraction * (from_above - from_below), 1e-3)
    kr -= near_field[:, None] / np.maximum(kr, np.pi)
    velocity = 2 * np.pi * frequencies * distances_m / kr
    inside = (velocity >= settings.velocity[0]) & (velocity <= settings.velocity[1])
    faults[Reason.PHASE_BREAK] = ~unknown & (
        (np.abs(from_above - from_below) > np.pi / 2) | ~inside
    )
    fit = group.reason == Reason.FIT
    faults[Reason.UNSURE_CURVE] = fit & (not curve.sure.any())
    faults[Reason.UNSURE_CYCLE] = fit & (np.minimum(*ridge.between.ends(leads)) < SURE_LEAD)
    reason = first_of(faults)
    reason = np.where(reason, reason, group.reason)
    velocity, snr = (np.where(has_value(reason), v, np.nan) for v in (velocity, group.snr))
    return Picks(velocity, velocity / (snr * kr), snr, group.amplitude + 0 * snr, reason)


def _carried(ridge: Ridge, phases: np.ndarray, frequencies: np.ndarray) -> list[np.ndarray]:
    """The phases of the filters below and above each frequency, carried to it by the group time."""
    between, peaks = ridge.between, ridge.peaks
    time_s = between.interpolate(peaks.time_s)
    ends = zip(*map(between.ends, (phases, peaks.frequency_hz, peaks.time_s)), strict=True)
    return [phase + np.pi * (frequencies - own) * (own_s + time_s) for phase, own, own_s in ends]


def group_anomalies(
    ridge: Ridge, distances_m: np.ndarray, curve: MeanCurve, frequencies: np.ndarray
) -> np.ndarray:
    """ln of each path's group slowness over the mean curve's, (pairs, frequencies).

    Group times are rough, and so are averaged over an octave or so. `distances_m` is (pairs, 1).
    """
    peaks, centres = ridge.peaks, ridge.centres_hz
    mean_s = np.nan_to_num(distances_m) / curve.at("group_m_s", peaks.frequency_hz)
    anomalies = np.log(np.maximum(peaks.time_s, 1e-9) / np.maximum(mean_s, 1e-9))
    near = np.exp(-2 * (np.log(centres[:, None] / frequencies) / OCTAVE) ** 2)
    weights = _usable(ridge) * np.minimum(peaks.time_s * centres, 6) ** 2
    return np.asarray((weights * anomalies) @ near / (weights @ near + 1e-30))


def _usable(ridge: Ridge) -> np.ndarray:
    return ridge.clear & (ridge.peaks.time_s * ridge.peaks.frequency_hz >= FEWEST_CYCLES)


def _expected_anomaly(
    ridge: Ridge, distances_m: np.ndarray, curve: MeanCurve, neighbours: Anomalies | None
) -> tuple[np.ndarray, np.ndarray]:
    """ln of the phase slowness over the mean curve's, and its spread, each (pairs, filters)."""
    centres = ridge.centres_hz
    group = group_anomalies(ridge, distances_m, curve, centres)
    variance = LEAST_SPREAD**2 + (ANOMALY_SPREAD * group) ** 2
    variance += (SCATTER_SPREAD * curve.at("scatter", centres)) ** 2
    anomaly = PHASE_PER_GROUP * group
    if neighbours is not None:
        theirs, sigma = neighbours.at(centres)
        share = np.nan_to_num(variance / (variance + sigma**2))
        anomaly += share * np.nan_to_num(theirs - anomaly)
        # Both rest on group times, so together they are no surer than the better.
        variance = np.fmin(variance, sigma**2)
    return anomaly, np.sqrt(variance)


def _unwrap(
    ridge: Ridge,
    distances_m: np.ndarray,
    curve: MeanCurve,
    velocity_range: tuple[float, float],
    neighbours: Anomalies | None,
) -> tuple[np.ndarray, np.ndarray]:
    """kr (pairs, filters), and by how much (ln) its cycle is likelier than any other."""
    peaks = ridge.peaks
    per_slowness = 2 * np.pi * np.abs(peaks.frequency_hz) * distances_m + 1e-9
    usable = _usable(ridge)
    anomaly, spread = _expected_anomaly(ridge, distances_m, curve, neighbours)
    expected = per_slowness * np.exp(anomaly) / curve.at("phase_m_s", peaks.frequency_hz)
    nearest = expected + (peaks.phase + np.pi / 4 - expected + np.pi) % (2 * np.pi) - np.pi
    options = nearest.astype(np.float32)[..., None] + 2 * np.pi * CYCLES
    misses = (options - expected[..., None]) / np.hypot(spread * expected, 0.3)[..., None]
    costs = np.log1p(misses.astype(np.float32) ** 2 / DEGREES_OF_FREEDOM)
    costs *= (DEGREES_OF_FREEDOM + 1) / 2
    # Filters within an octave share their departure from what is expected, and so share one say.
    # Where the curve's own cycle is in doubt they have none, and continuity decides.
    trusted = curve.sure if curve.sure.any() else np.isfinite(curve.phase_m_s)
    has_curve = np.interp(peaks.frequency_hz, curve.frequencies, trusted, 0, 0) > 0.5
    say = has_curve * usable * _filter_step(peaks) / OCTAVE
    say /= np.clip(say.sum(axis=1, keepdims=True), SHORTEST_RUN, 1)
    # A side with no clear filter is left on the nearest cycle.
    costs *= (say + 1e-4).astype(np.float32)[..., None]
    slowest, fastest = (per_slowness[..., None] / limit for limit in velocity_range)
    costs += BREAK_COST * ((options > slowest) | (options < fastest))
    order = range(usable.shape[1])
    totals = costs + sum(_sweep(peaks, nearest, costs, usable, way) for way in (order, order[::-1]))
    best = totals.argmin(axis=2)
    lowest, second = np.moveaxis(np.partition(totals, 1, axis=2)[..., :2], 2, 0)
    return nearest + 2 * np.pi * CYCLES[best], (second - lowest) * usable


def _filter_step(peaks: Peaks) -> np.ndarray:
    """Between neighbouring filters, in ln(frequency), (pairs, filters)."""
    steps = np.gradient(np.log(np.abs(peaks.frequency_hz) + 1e-9), axis=1)
    return np.clip(steps, 0, 0.2)


def _sweep(
    peaks: Peaks, nearest: np.ndarray, costs: np.ndarray, usable: np.ndarray, order: range
) -> np.ndarray:
    """The least cost, (pairs, filters, cycles), of all usable filters earlier in this order."""
    before, rows = np.zeros_like(costs), np.arange(len(costs))
    total, last = np.zeros_like(costs[:, 0]), np.full(len(costs), -1)
    slips = 2 * np.pi * (CYCLES[:, None] - CYCLES)
    for now in order:
        # Where nothing came before, every cycle is free.
        own = rows[last >= 0]
        then, here = (own, last[own]), (own, now)
        rise = 2 * np.pi * (peaks.frequency_hz[here] - peaks.frequency_hz[then])
        misfit = (
            nearest[here] - nearest[then] - rise * (peaks.time_s[here] + peaks.time_s[then]) / 2
        )
        doubt_s = 0.3 * np.abs(peaks.time_s[here] - peaks.time_s[then]) + peaks.error_s[then]
        doubt_s += 0.01 * np.abs(now - last[own]) * peaks.time_s[then]
        variance = (rise * doubt_s) ** 2 + peaks.snr[then] ** -2.0 + 0.3**2
        misfit, variance = (v.astype(np.float32)[:, None, None] for v in (misfit, variance))
        links = np.minimum((misfit + slips) ** 2 / (2 * variance), BREAK_COST)
        before[own, now] = (total[own, None, :] + links).min(axis=2)
        total = np.where(usable[:, now, None], before[:, now] + costs[:, now], total)
        last = np.where(usable[:, now], now, last)
    return before
