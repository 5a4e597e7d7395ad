"""From simulated waveforms to the catalogue."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

import catalogue_events
from groundhum.config.sections.noise import Stationarity
from groundhum.noise.dips import find_dips, level_change
from groundhum.noise.events import find_neighbours, gather_events
from groundhum.noise.stationarity import ShapeEstimator, stationarity
from groundhum.report.sections import stationarity as section_of
from groundhum.store import hdf5, layout, noise
from groundhum.times import DAY
from written_results import START, Folder

RATE, DAYS, HOUR = 2, 7, 3600
LOUDER, STORM, RESHAPED, GLITCH = (36, 48), (72, 78), (120, 126), 150  # in hours


def waveform(seed, events):
    """Noise that falls with frequency. It is ten times as large for a time, with the same shape."""
    random, samples = np.random.default_rng(seed), int(DAYS * DAY * RATE)
    frequencies, hours = np.fft.rfftfreq(samples, 1 / RATE), np.arange(samples) / RATE / HOUR

    def coloured(amplitudes):
        """Its level, the mean of the smoothed PSD from 0.5 to 0.7 Hz, is always the same."""
        weights = ndtr((0.7 - frequencies) / 0.05) - ndtr((0.5 - frequencies) / 0.05)
        size = np.sqrt(np.average(amplitudes**2, weights=weights))
        return np.fft.irfft(np.fft.rfft(random.normal(size=samples)) * amplitudes / size)

    def during(span):
        return (hours >= span[0]) & (hours < span[1])

    values = coloured(np.exp(-5 * frequencies)) * np.where(during(LOUDER), 10, 1)
    if events:
        peaked = coloured(np.exp(-0.5 * ((frequencies - 0.68) / 0.08) ** 2))
        values = np.where(during(RESHAPED), peaked, values + 3 * peaked * during(STORM))
        values[GLITCH * HOUR * RATE] = 1e4
    return values.astype("f4")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """XX.A and XX.B feel the events, XX.C only the change of level, and XX.D has no data."""
    path = tmp_path_factory.mktemp("events")
    folder = Folder(path, ["XX.A", "XX.B", "XX.C", "XX.D"], days=DAYS)
    estimate = ShapeEstimator(RATE, (0.5, 0.7), 0.05)
    with hdf5.create(stored := path / layout.STATIONARITY.format(group="g0"), "", {}) as file:
        noise.lay_out(file, folder.stations, np.arange(START + 1800, START + DAYS * DAY + 1, 300))
        coefficients, levels = (noise.add_series(file, n, "") for n in ("coefficient", "level"))
        for row in range(3):
            windows = sliding_window_view(waveform(row, row < 2), 1800 * RATE)[:: 300 * RATE]
            shapes, levels[row] = estimate(windows)
            coefficients[row] = stationarity(shapes, 30)[0]
    seasons = {"calm": [START, START + 2.5 * DAY], "rough": [START + 3 * DAY, START + 4 * DAY]}
    settings = Stationarity(band=(0.5, 0.7), smoothing=0.05).model_dump() | {"seasons": seasons}
    tables = {
        "shares": "unsteady_time",
        "dips": "noise_dips",
        "events": "noise_events",
        "maps": "noise_event_maps",
    }
    catalogue_events.main(
        SimpleNamespace(
            input=SimpleNamespace(stationarity=[stored]),
            output=SimpleNamespace(
                **{key: path / f"{name}.parquet" for key, name in tables.items()}
            ),
            params=SimpleNamespace(settings=settings),
        )
    )
    folder.tables |= {name: {0: f"{name}.parquet"} for name in tables.values()}
    folder.settings["stationarity"] = settings
    return folder.open("stationarity")


def hours(times):
    return (times - pd.Timestamp(START, unit="s")) / pd.Timedelta("1h")


def test_a_change_of_level_alone_leaves_stationarity_high(results):
    series = results.stationarity("XX.C").dropna()
    assert hours(series.index[0]) < LOUDER[0]
    assert series.min() > 0.98


def test_both_kinds_are_found_and_told_apart(results):
    events = results.table("noise_events")
    assert events.kind.tolist() == ["level", "shape"]
    np.testing.assert_allclose(hours(events.start), [STORM[0], RESHAPED[0]], atol=0.3)
    np.testing.assert_allclose(hours(events.end), [STORM[1], RESHAPED[1]], atol=0.3)
    # The storm adds nine times the power.
    np.testing.assert_allclose(events.level_change_db, [10, 0], atol=0.4)
    assert events.stations.tolist() == [2, 2] and events.large.all()


def test_a_glitch_is_listed_but_is_no_event(results):
    brief = results.table("noise_dips", kind="brief")
    assert brief.station.tolist() == ["XX.A", "XX.B"] and not brief.event.any()
    assert (hours(brief.start) < GLITCH).all() and (hours(brief.end) > GLITCH).all()


def test_the_maps_show_who_felt_an_event(results):
    storm = results.table("noise_event_maps", event=1)
    np.testing.assert_allclose(storm.level_change_db, [10, 10, 0, np.nan], atol=0.4)
    assert storm.stationarity[1] < 0.9 and storm.stationarity[2] > 0.99 and storm.reason[3]
    section = section_of.build(results, {})
    assert {"unsteady-maps", "event-1", "event-2"} < {picture.name for picture in section.pictures}
    assert "2 microseismic events: 1 in which the level rises, and 1" in section.findings[-1].text


def test_unsteady_time_is_counted_by_season(results):
    shares = results.table("unsteady_time").set_index(["station", "season"])
    assert shares.share_percent["XX.A", "calm"] == shares.share_percent["XX.C", "rough"] == 0
    day = results.stationarity("XX.A")["2021-03-04 00:05":"2021-03-05 00:00"]
    assert 25 < shares.share_percent["XX.A", "rough"] == pytest.approx(100 * (day < 0.98).mean())
    assert shares.share_percent["XX.D"].isna().all() and shares.reason["XX.D"].all()


def test_the_level_is_compared_with_ten_days_and_no_more():
    levels = np.repeat(np.float32([50] * 20 + [0] * 6 + [4] * 4 + [7]), 288)
    assert level_change(levels, slice(30 * 288, 30 * 288 + 12)) == 7
    assert np.isnan(level_change(levels, slice(10, 20)))


def test_a_dip_that_hovers_is_one():
    coefficients = np.ones(100, "f4")
    coefficients[10:20], coefficients[25:28], coefficients[60:] = 0.9, 0.8, 0.7
    first, second = find_dips(coefficients, coefficients, 0.94)
    assert (first.steps, first.unbroken_s, second.steps) == (slice(10, 28), 3000, slice(60, 100))


def test_distant_regions_and_chains_of_overlaps_are_not_one_event():
    xy = np.random.default_rng(0).uniform(0, 1, (60, 2))
    xy[30:] += 100
    # Both regions dip together. A long dip at station 0 then bridges to a later event.
    dips = [(n, 10, 30) for n in range(1, 60)] + [(0, 10, 95), (5, 12, 14)]
    dips += [(n, 90, 110) for n in range(1, 25)]
    events = gather_events(*np.transpose(dips), find_neighbours(xy))
    found = sorted((event.steps.start, event.steps.stop, len(event.dips)) for event in events)
    assert found == [(10, 30, 30), (10, 30, 31), (90, 110, 24)]


def test_the_demos_storm_is_its_one_event(demo):
    (event,) = demo.results.table("noise_events").itertuples()
    true = demo.truth["storm"]["start"], demo.truth["storm"]["end"]
    assert (event.start.timestamp(), event.end.timestamp()) == pytest.approx(true, abs=1200, rel=0)
    assert (event.kind, event.stations) == ("level", 16)
