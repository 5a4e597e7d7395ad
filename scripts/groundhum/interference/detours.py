"""How much longer or shorter uneven ground makes each source's path to each station."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from groundhum.interference.envelopes import summit
from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform, Medium, measure_medium

# An arrival is sought within this share of the pair's length from where uniform ground puts it.
REACH = 0.2
OVERSAMPLING = 8
# A station's detour is drawn towards zero, and towards its neighbours', as by this many pairs.
DAMPING, SMOOTHING = 0.03, 3.0
ROUNDS = 6
PAIRS_AT_ONCE = 1000


def fit_paths(
    stacks: np.ndarray,
    transform: LagTransform,
    ends: tuple[np.ndarray, np.ndarray],
    pairs: Pairs,
    media: tuple[Medium, Medium],
    loudness: np.ndarray,
    neighbours: sparse.csr_array,
) -> tuple[Medium, np.ndarray]:
    """The dispersion along the sources' paths, and their detours in m, (sources, stations).

    In uneven ground the phases of short waves add up only once the detours are allowed for. So
    those are found with the first of `media`, which need only have the right group velocities, and
    the dispersion is then measured with them. The second stands in if that fails.

    `loudness`, (sources, frequencies), is from zero to one, and says where each source is heard.
    `neighbours`, (stations, stations), falls with distance.
    """

    def detours_in(medium: Medium) -> np.ndarray:
        observed = stacks, transform, ends, pairs, medium
        return np.array(
            [_detours(*observed, n, heard, neighbours) for n, heard in enumerate(loudness)]
        )

    rough, fallback = media
    detours_m = detours_in(rough)
    if not loudness.any():
        return fallback, detours_m
    at_a, at_b = (detours_m[:, end].T for end in ends)
    bent = replace(pairs, range_a_m=pairs.range_a_m + at_a, range_b_m=pairs.range_b_m + at_b)
    # The lower of the frequencies that are heard forgive most of what the detours miss.
    weights = loudness.sum(axis=0) / transform.frequencies**2
    frequency = float(np.average(transform.frequencies, weights=weights))
    span = transform.frequencies[0], transform.frequencies[-1]
    few, velocity = slice(PAIRS_AT_ONCE), 1 / float(rough.group_slowness(frequency))
    observed = stacks[few], transform.sampling_rate, bent[few]
    medium = measure_medium(*observed, span, frequency, velocity) or fallback
    return medium, detours_in(medium)


def _detours(
    stacks: np.ndarray,
    transform: LagTransform,
    ends: tuple[np.ndarray, np.ndarray],
    pairs: Pairs,
    medium: Medium,
    source: int,
    loudness: np.ndarray,
    neighbours: sparse.csr_array,
) -> np.ndarray:
    """Extra lengths in m, (stations,), whose differences best give the source's envelope peaks.

    They are the station statics of exploration seismology.
    """
    (a, b), offsets_m = ends, pairs.offsets_m[:, source]
    stations = neighbours.shape[0]
    wavenumbers = medium.wavenumber(transform.frequencies)
    if not loudness.any():
        return np.zeros(stations)
    mean = np.average(wavenumbers, weights=loudness)
    # The standard deviation, along the path, of the envelope of the source's arrival.
    blur_m = 1 / np.sqrt(np.average((wavenumbers - mean) ** 2, weights=loudness) + 1e-30)
    reach_m = REACH * pairs.distance_m + blur_m
    steps = int(np.clip(OVERSAMPLING * reach_m.max() / blur_m / 2, 2, 150))
    trials_m = np.linspace(-1, 1, 2 * steps + 1) * reach_m.max()
    steering = loudness[:, None] * medium.travel(-trials_m, transform.frequencies).T
    late_m, usable = np.zeros(len(a)), np.zeros(len(a), bool)
    for first in range(0, len(a), PAIRS_AT_ONCE):
        rows = slice(first, first + PAIRS_AT_ONCE)
        aligned = transform.spectra(stacks[rows]) * medium.travel(
            -offsets_m[rows], transform.frequencies
        )
        envelopes = np.abs(aligned @ steering)
        # The direct waves must not be taken for the source.
        inside = (
            np.abs(offsets_m[rows, None] + trials_m) < pairs.distance_m[rows, None] - 3 * blur_m
        )
        best = (envelopes * inside * (np.abs(trials_m) <= reach_m[rows, None])).argmax(axis=1)
        between, _, is_summit = summit(envelopes, best[:, None])
        late_m[rows] = trials_m[best] + between[:, 0] * (trials_m[1] - trials_m[0])
        usable[rows] = is_summit[:, 0] & inside[np.arange(len(best)), best]
    count = np.arange(len(a))
    at_a, at_b = (
        sparse.csr_array((np.ones(len(a)), (count, end)), (len(a), stations)) for end in ends
    )
    roughness = sparse.eye_array(stations) - neighbours / neighbours.sum(axis=1)[:, None]
    weights, detours_m = usable.astype(float), np.zeros(stations)
    for _ in range(ROUNDS):
        root = np.sqrt(weights)
        weighted = sparse.diags_array(root) @ (at_b - at_a)
        design = sparse.vstack([weighted, np.sqrt(SMOOTHING) * roughness])
        detours_m = lsqr(design, np.r_[root * late_m, np.zeros(stations)], damp=np.sqrt(DAMPING))[0]
        misfits_m = late_m - (detours_m[b] - detours_m[a])
        weights = usable / (1 + (misfits_m / blur_m) ** 2)
    return detours_m
