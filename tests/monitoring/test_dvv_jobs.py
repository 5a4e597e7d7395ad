"""dv/v from ground motion: real waveforms that are stretched, and a medium that is known."""

from itertools import combinations

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import fft

from groundhum.checks.corrections import Corrections
from groundhum.interference.model import WaveModel
from groundhum.jobs.checked_tile import LEFT_OUT
from groundhum.monitoring.mwcs import measure_mwcs
from groundhum.monitoring.stretching import measure_stretch
from groundhum.store.corrections import save_corrections
from groundhum.store.correlations import TileFiles
from groundhum.store.sources import Sources
from monitoring.in_process import Chain
from recordings import needs_recordings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

METHODS = ["stretching", "mwcs"]
RATE, DAYS, STORM_DAY, SLOW_DAY = 2.5, 7, 3, 5
TRUTH = np.where(np.arange(DAYS) >= SLOW_DAY, -0.3, 0)


def played_faster(day, percent):
    """The day resampled, so that all in it happens sooner. What it then lacks is a gap."""
    size = round(day.shape[1] / (1 + percent / 100))
    faster = fft.irfft(fft.rfft(np.nan_to_num(day)), size)[:, : day.shape[1]]
    return np.pad(faster, [(0, 0), (0, day.shape[1] - faster.shape[1])], constant_values=np.nan)


@needs_recordings
def test_piton_stretched_by_known_amounts(recorded, tmp_path):
    (path,) = recorded("piton").folder.glob("intermediates/motion/*/*/*.h5")
    with h5py.File(path) as file:
        day = np.array([station[0] for station in file["motion"].values()])
    percents = [0, -0.2, -0.15, -0.1, -0.05, 0.05, 0.1, 0.15, 0.2]
    motion = np.concatenate([played_faster(day, percent) for percent in percents], axis=1)
    dvv = {"methods": METHODS, "reference": ["2021-03-01"] * 2}
    chain = Chain(tmp_path, motion, 5.0, [(0, 0), (4100, 0), (170, 4050)], dvv=dvv)
    chain.correlate(pairs=True).measure()
    for method in METHODS:
        mean = chain.read("mean", method=method)
        plain = chain.read(method=method).groupby("time").dvv_percent.mean()
        assert (mean.pairs == 3).all()
        np.testing.assert_allclose([mean.dvv_percent, plain], [percents] * 2, atol=0.025)
    # Whitening bin by bin gives each resampled day noise of its own, which the error must cover.
    chain.configure(correlation={"whiten_smoothing": 0}).correlate(pairs=True).measure()
    for method in METHODS:
        mean = chain.read("mean", method=method)
        assert (np.abs(mean.dvv_percent - percents) < 2 * mean.error_percent).all()


@needs_recordings
@pytest.mark.parametrize("measure", [measure_stretch, measure_mwcs])
def test_pitons_stacks_stretched_by_known_amounts(recorded, measure):
    results, percents = recorded("piton"), np.linspace(-0.2, 0.2, 5)
    stacks = [results.stack(a, b) for a, b in combinations(results.stations, 2)]
    samples = np.arange(len(stacks[0])) - len(stacks[0]) // 2
    reading = np.sinc(np.outer(1 + percents / 100, samples)[..., None] - samples)
    traces = np.array([reading @ stack.to_numpy() for stack in stacks])
    found = measure(traces, np.array(stacks), 5, (0.5, 1), (20, 60)).dvv_percent
    np.testing.assert_allclose(found.mean(axis=0), percents, atol=0.005)


def medium():
    """One source and three stations with their own echoes, the last drowned in its own noise.

    On STORM_DAY the source's spectrum changes for six hours. From SLOW_DAY the echoes are late.
    """
    rng, size = np.random.default_rng(0), round(86400 * RATE)
    frequencies, coarse = fft.rfftfreq(size, 1 / RATE), np.linspace(0, RATE / 2, 6000)
    delays, strengths = rng.uniform(3, 70, (3, 60)), 0.05 * rng.normal(size=(3, 60))
    echoes = [
        1 + np.exp(-2j * np.pi * np.outer(coarse, delay)) @ strength
        for delay, strength in zip(delays, strengths, strict=True)
    ]
    days = []
    for day, percent in enumerate(TRUTH):
        source = rng.normal(size=size)
        if day == STORM_DAY:
            bump = 8 * np.exp(-(((frequencies - 0.72) / 0.04) ** 2))
            source[: size // 4] += fft.irfft(fft.rfft(rng.normal(size=size)) * bump)[: size // 4]
        paths = [np.interp(frequencies / (1 + percent / 100), coarse, echo) for echo in echoes]
        local = [[0.3], [0.3], [2.5]] * rng.normal(size=(3, size))
        days.append(fft.irfft(fft.rfft(source) * paths) + local)
    return np.concatenate(days, axis=1)


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    return Chain(
        tmp_path_factory.mktemp("medium"),
        medium(),
        RATE,
        [(0, 0), (1000, 0), (0, 5000)],
        correlation={"max_lag": 80},
        dvv={"bands": [0.4, 0.8], "coda": [15, 55], "reference": ["2021-03-01", "2021-03-03"]},
    )


@pytest.mark.parametrize("pairs", [False, True])
def test_a_change_of_source_is_flagged_and_a_change_of_velocity_is_not(chain, pairs):
    chain.configure(dvv={"methods": METHODS}).correlate(pairs).measure()
    for method in METHODS:
        values, mean = (
            chain.read(method=method, station_a="XX.S0"),
            chain.read("mean", method=method),
        )
        first = values[:DAYS]
        assert list(first.flagged) == list(mean.flagged) == list(np.arange(DAYS) == STORM_DAY)
        assert first.unsteady_share[STORM_DAY] == pytest.approx(0.25, abs=0.05)
        assert first.noise[0].startswith("not judged") and np.isnan(first.stationarity[0])
        assert (first.noise[SLOW_DAY:] == "steady").all()
        np.testing.assert_allclose(mean.dvv_percent[~mean.flagged], TRUTH[~mean.flagged], atol=0.04)


def test_a_band_that_stationarity_does_not_see_is_not_judged(chain):
    chain.configure(dvv={"bands": [[0.4, 0.8], [0.15, 0.3]]}).correlate(False).measure()
    values = chain.read(band_min_hz=0.15)
    assert not values.flagged.any() and values.noise.str.contains("stationarity.band").all()
    assert chain.read("mean", band_min_hz=0.15).flagged_share.isna().all()
    assert chain.read(band_min_hz=0.4).flagged.any()


@pytest.mark.parametrize("pairs", [False, True])
def test_unsteady_hours_can_be_left_out(chain, pairs):
    chain.configure(correlation={"min_stationarity": 0.94}).correlate(pairs).measure()
    windows = TileFiles([chain.folder / "correlations"]).windows()[0]
    assert windows.tolist() == [18 if day == STORM_DAY else 24 for day in range(DAYS)]
    assert "correlation.min_stationarity" in (chain.folder / "account").read_text()
    assert not chain.read().flagged.any()
    np.testing.assert_allclose(chain.read("mean").dvv_percent, TRUTH, atol=0.04)


def test_hours_sides_and_windows_that_follow_the_distance(chain):
    dvv = {"sides": ["both", "causal", "acausal"], "coda": [[10, 35], [30, 60]]}
    chain.configure(correlation={"keep": "6h"}, dvv=dvv | {"coda_velocity": 500})
    values = chain.correlate(True).measure().read(station_a="XX.S0", coda_number=0, side="causal")
    # 1 and 5 km take 2 and 10 s, which are rounded up to periods of 2.5 s.
    assert values.groupby("station_b").coda_start_s.first().tolist() == [12.5, 20]
    assert np.flatnonzero(values.flagged[: 4 * DAYS]).tolist() == [4 * STORM_DAY]
    assert (values.windows == 6).all() and (values.stack_days == 0.25).all()
    means = chain.read("mean").groupby(["side", "coda_start_s"]).dvv_percent
    late = means.agg(lambda series: series[4 * SLOW_DAY :].mean())
    assert late.nunique() == 6
    np.testing.assert_allclose(late, -0.3, atol=0.05)


def test_station_means_and_maps(chain):
    periods = {"before": ["2021-03-02", "2021-03-03"], "after": ["2021-03-06", "2021-03-07"]}
    values = chain.configure(dvv={"periods": periods}).correlate(True).measure().read()
    last = values[values.time == values.time.max()]
    for row in chain.read("stations").groupby("station").last().itertuples():
        own = last[(last.station_a == row.Index) | (last.station_b == row.Index)]
        assert row.pairs == 2 and own.dvv_percent.min() < row.dvv_percent < own.dvv_percent.max()
    for period, percent in ("before", 0), ("after", -0.3):
        found = chain.read("maps", period=period).dvv_percent
        np.testing.assert_allclose(found, [percent] * 3, atol=0.04)


def test_a_window_that_a_source_reaches_stays_out_of_the_means(chain):
    # At 200 m/s, a mill far south arrives at 25 s in the pairs of S2, and at 0 s in the other.
    model = WaveModel.ricker((0.4, 0.8), 200, np.ones(1))
    mill = Sources(["mill"], np.array([[500, -1e5]]), False, "ZZ", [model], model.medium)
    mill.save(chain.folder / "mill", {})
    values = chain.configure().correlate(True).measure(sources=["mill"]).read()
    reached, clear = (rows for _, rows in values.groupby(values.station_b != "XX.S2"))
    assert (reached.source == "mill").all() and reached.dvv_percent.notna().all()
    assert not reached.selected.any() and reached.reason.str.contains("isolated source").all()
    np.testing.assert_allclose(chain.read("mean").dvv_percent, clear.dvv_percent)
    assert chain.read("stations", station="XX.S2").reason.str.contains("isolated source").all()


def test_what_the_checks_left_out_says_so(chain):
    found = Corrections.none(chain.names, "Z", DAYS)
    found.left_out[2, 3:] = True
    save_corrections(chain.folder / "checks", found, 86400.0 * np.arange(DAYS), {})
    chain.configure().correlate(True).measure(checks=["checks"])
    for rows in chain.read(station_a="XX.S0", station_b="XX.S2"), chain.read("stations")[-DAYS:]:
        assert list(rows.reason) == [""] * 3 + [LEFT_OUT] * 4
    inputs = {"correlations": ["correlations"], "checks": ["checks"]}
    chain.job("measure_convergence", "convergence", inputs, "table", "sums")
    assert set(chain.read(station_b="XX.S2", days=[3, 6]).reason) == {LEFT_OUT}


def test_a_pairs_values_do_not_depend_on_the_pairs_beside_it(chain, monkeypatch):
    together = chain.configure(dvv={"coda_velocity": "auto"}).correlate(True).measure().read()
    monkeypatch.setattr(TileFiles, "slices", lambda _: [slice(n, n + 1) for n in range(3)])
    pd.testing.assert_frame_equal(chain.measure().read(), together, atol=1e-5)


def test_auto_gives_a_noisy_station_longer_stacks(chain):
    chain.configure(dvv={"stack_days": "auto"}, correlation={"min_stationarity": 0.94})
    days = chain.correlate(False).measure().read("lengths").set_index("station").days
    assert days["XX.S0"] < DAYS // 2 < days["XX.S2"]
    used = chain.read().groupby("station_a").agg({"stack_days": "first", "windows": "max"})
    assert used.stack_days.tolist() == days.clip(upper=DAYS // 2).tolist()
    assert (used.windows == 24 * used.stack_days).all()
