"""Whole tiles, from stored motion to stored correlations, against sums in the time domain."""

from types import SimpleNamespace

import numpy as np
import pytest

import correlate_tile
import whiten_windows
from groundhum.correlation.components import seen_from_b
from groundhum.jobs import tile_correlation
from groundhum.store.correlations import TileFiles
from groundhum.store.hdf5 import Stations
from groundhum.store.motion import MotionFrame, create_motion
from reference_correlation import lagged_mean, prepare

NAMES = ["XX.D", "XX.A", "XX.F", "XX.B", "XX.E", "XX.C", "XX.G"]
PLACES = np.random.default_rng(0).uniform(0, 1000, (7, 2))
LENGTH, WINDOWS, MAX_LAG, BAND = 600, 6, 25, (0.05, 0.4)
COMPONENTS = [a + b for a in "ZRT" for b in "ZRT"] + ["NE"]
MOTION = np.random.default_rng(1).normal(size=(7, 3, LENGTH * WINDOWS)).astype("f4")
MOTION[2, :, 700:1000] = np.nan  # all of a station's axes lose a window
MOTION[4, 2, 2500:2900] = np.nan  # one horizontal does, and takes the other with it


def spectra_of(folder, members, method, batch_s):
    names = [NAMES[i] for i in members]
    stations = Stations(names, [f"{name}." for name in names], PLACES[members], False)
    frame = MotionFrame(1.0, "ZNE", "m/s", 0, MOTION.shape[2], 0, MOTION.shape[2])
    motion, spectra = (folder / f"{kind}{members[0]}.h5" for kind in ("motion", "spectra"))
    lineage = {"motion": {"sampling_rate": 1.0, "axes": "ZNE", "response": "velocity"}}
    with create_motion(motion, stations, frame, lineage) as writer:
        for number, member in enumerate(members):
            writer.write(number, 0, MOTION[member])
    settings = {
        "grid": {"length": LENGTH, "step": LENGTH, "offset": 0},
        "max_lag": MAX_LAG, "batch_s": batch_s, "normalize": "none", "min_coverage": 0.9,
        "max_amplitude": None, "whiten": BAND, "whiten_smoothing": 0, "method": method,
        "water_level": 0.01,
    }  # fmt: skip
    output = SimpleNamespace(spectra=spectra, account=folder / "account.json")
    inputs, params = SimpleNamespace(motion=motion), SimpleNamespace(settings=settings)
    whiten_windows.main(SimpleNamespace(input=inputs, output=output, params=params))
    return spectra


def correlations(folder, groups, method="correlation", batch_s=1800, **choices):
    """{(A, B, component): (correlations, windows)} over all tiles of these groups."""
    files = [spectra_of(folder, members, method, batch_s) for members in groups]
    settings = {"components": COMPONENTS, "masters": [], "max_distance": None, "period_s": None}
    found = {}
    for i, j in zip(*np.triu_indices(len(files)), strict=True):
        correlate_tile.main(
            SimpleNamespace(
                input=SimpleNamespace(spectra=list(dict.fromkeys([files[i], files[j]]))),
                output=SimpleNamespace(correlations=(path := folder / f"tile{i}{j}.h5")),
                params=SimpleNamespace(span=[0, 3600], settings=settings | choices),
            )
        )
        tile = TileFiles([path])
        rows, values = tile.rows, tile.correlations(slice(0, len(tile.rows)))
        for row, windows in enumerate(tile.windows()):
            ends = (rows.stations.names[end[row]] for end in (rows.a, rows.b))
            key = *ends, rows.components[rows.component[row]]
            assert key not in found
            found[key] = values[row], windows
    return found


def direct(a, b, component, windows=range(WINDOWS)):
    """Rotates first and correlates afterwards, which is the other way round from the workflow."""
    i, j = NAMES.index(a), NAMES.index(b)
    east, north = (PLACES[j] - PLACES[i]) / np.linalg.norm(PLACES[j] - PLACES[i])
    towards = {"Z": (1, 0, 0), "N": (0, 1, 0), "E": (0, 0, 1)}
    towards |= {"R": (0, north, east), "T": (0, -east, north)}
    each = []
    for window in windows:
        ends = []
        for station, letter in zip((i, j), component, strict=True):
            samples = MOTION[station, :, window * LENGTH : (window + 1) * LENGTH].copy()
            bad = np.isnan(samples).any(axis=1)
            bad[1:] = bad[1:].any()
            samples[bad] = 0
            if not bad[int(letter != "Z")]:
                ends.append(np.array(towards[letter]) @ prepare(samples, 1, BAND))
        if len(ends) == 2:
            each.append(lagged_mean(*ends, MAX_LAG))
    return np.mean(each, axis=0), len(each)


def assert_all_match(found):
    for key, (values, windows) in found.items():
        expected, count = direct(*key)
        assert windows.tolist() == [count], key
        assert np.abs(values[0] - expected).max() < 1e-5 * np.abs(expected).max(), key


@pytest.mark.parametrize("groups", [[[0, 1, 2, 3, 4, 5, 6]], [[0, 1, 2], [3], [4, 5, 6]]])
@pytest.mark.parametrize("cramped", [False, True])
def test_every_pair_and_component_at_any_tile_size(tmp_path, monkeypatch, groups, cramped):
    if cramped:
        for name, value in {"SIDE": 6, "SUMS_BYTES": 1, "READ_BYTES": 1, "LAGS_AT_ONCE": 1}.items():
            monkeypatch.setattr(tile_correlation, name, value)
    found = correlations(tmp_path, groups)
    assert set(found) == {(a, b, c) for a in NAMES for b in NAMES if a < b for c in COMPONENTS}
    assert_all_match(found)


@pytest.mark.parametrize("batch_s", [600, 1200, 2400])
def test_a_total_holds_every_batch_however_they_pair_up(tmp_path, batch_s):
    """Six batches, an odd number of them, and two of unequal size."""
    assert_all_match(correlations(tmp_path, [[0, 1, 2], [4, 5]], batch_s=batch_s))


def test_a_master_is_always_a(tmp_path):
    found = correlations(tmp_path, [[0, 1, 2], [3, 4, 5, 6]], masters=["XX.F", "XX.E."])
    gathers = {(master, other) for master in ("XX.E", "XX.F") for other in NAMES if other != master}
    assert {key[:2] for key in found} == gathers - {("XX.F", "XX.E")}
    assert_all_match(found)


def test_only_pairs_within_the_distance(tmp_path):
    found = correlations(tmp_path, [[0, 1, 2], [3, 4, 5, 6]], max_distance=500)
    place = dict(zip(NAMES, PLACES, strict=True))
    near = {(a, b) for a in NAMES for b in NAMES if a < b and np.hypot(*place[a] - place[b]) <= 500}
    assert 3 < len(near) < 21
    assert {key[:2] for key in found} == near


def test_spans_shorter_than_a_day_hold_their_own_windows(tmp_path):
    values, windows = correlations(tmp_path, [[0, 2]], period_s=1800)["XX.D", "XX.F", "ZT"]
    assert windows.tolist() == [2, 3]
    np.testing.assert_allclose(values[1], direct("XX.D", "XX.F", "ZT", [3, 4, 5])[0], atol=1e-6)


def test_deconvolution_does_not_depend_on_the_groups(tmp_path):
    whole = correlations(tmp_path / "whole", [[0, 1, 2, 3]], "deconvolution")
    split = correlations(tmp_path / "split", [[2, 0], [3, 1]], "deconvolution")
    assert whole.keys() == split.keys()
    for key, (values, _) in whole.items():
        np.testing.assert_allclose(split[key][0], values, atol=1e-5 * np.abs(values).max())


@pytest.mark.parametrize("component", COMPONENTS)
def test_a_pair_seen_from_b(component):
    mirrored, sign = seen_from_b(component)
    from_b, from_a = direct("XX.D", "XX.A", component)[0], direct("XX.A", "XX.D", mirrored)[0]
    np.testing.assert_allclose(sign * from_a[::-1], from_b, atol=1e-12)
