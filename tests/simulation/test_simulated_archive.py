from dataclasses import replace

import numpy as np
import obspy
import pytest
from obspy.io.stationxml.core import validate_stationxml
from scipy.signal import csd, welch

from groundhum.errors import GroundhumError
from groundhum.simulation import curves
from groundhum.simulation.archive import write_archive
from groundhum.simulation.scenario import Scenario
from groundhum.simulation.synthesis import FREQUENCIES, synthesise
from groundhum.simulation.wavefield import cross_spectra
from groundhum.times import DAY

# A large change, so that one day shows it.
SCENARIO = Scenario(days=2, stations=4, scatterers=8, velocity_change_percent=-3, aperture_m=6000)
TINY = Scenario(days=1, stations=2, scatterers=0, sampling_rate=6)
RATE = SCENARIO.sampling_rate
HOUR = round(3600 * RATE)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    paths = write_archive(SCENARIO, folder, folder / "stations.xml")
    return paths, folder / "stations.xml"


@pytest.fixture(scope="module")
def ground():
    """The velocity that the instruments stood on, in m/s on the UTC grid, shape (station, time)."""
    days = np.empty((SCENARIO.stations, SCENARIO.days, 24 * HOUR))
    for day, station, samples in synthesise(SCENARIO, np.ones((len(days), len(FREQUENCIES)))):
        days[station, day] = samples
    return days.reshape(len(days), -1)


def read_station(paths, name):
    return obspy.Stream([t for path in paths if name in path.name for t in obspy.read(path)])


def test_the_stationxml_is_valid_and_holds_the_sites(archive):
    assert validate_stationxml(str(archive[1]))[0]
    (network,) = obspy.read_inventory(archive[1])
    sites = {f"{network.code}.{s.code}": (s[0].longitude, s[0].latitude) for s in network}
    assert sites == SCENARIO.sites()
    assert {station[0].code for station in network} == {"BHZ", "SHZ"}


@pytest.mark.parametrize("station", range(3))
def test_obspy_recovers_the_ground_motion_at_the_times_in_the_headers(archive, ground, station):
    trace = read_station(archive[0], SCENARIO.names()[station])[0]
    assert (trace.stats.mseed.encoding, trace.data.dtype) == ("STEIM2", np.int32)
    offset = trace.stats.starttime.timestamp - SCENARIO.start
    assert (offset > 0) == (station == 1)
    trace.data = trace.data[:HOUR]
    trace.remove_response(obspy.read_inventory(archive[1]), water_level=None, taper=False)

    frequency = np.fft.rfftfreq(HOUR, 1 / RATE)
    taper = np.hanning(HOUR)
    found = np.fft.rfft(trace.data * taper) * np.exp(-2j * np.pi * frequency * offset)
    true = np.fft.rfft(ground[station, :HOUR] * taper)
    for low in (0.2, 0.6, 1.0, 1.5):
        band = (frequency > low) & (frequency < low + 0.2)
        gain = np.vdot(true[band], found[band]) / np.vdot(true[band], true[band])
        assert gain == pytest.approx(1, abs=0.003)


def test_exactly_the_gaps_in_the_truth_are_missing(archive):
    found = []
    for name in SCENARIO.names():
        stream = read_station(archive[0], name).merge(-1).sort()
        ends = [SCENARIO.start, *(t.stats.endtime.timestamp + 1 / RATE for t in stream)]
        starts = [*(t.stats.starttime.timestamp for t in stream), SCENARIO.end]
        found += [(name, a, b) for a, b in zip(ends, starts, strict=True) if b - a > 1 / RATE]
    assert len(archive[0]) == SCENARIO.stations * SCENARIO.days - 1
    for (name, start, end), gap in zip(found, SCENARIO.truth()["gaps"], strict=True):
        assert name == gap["station"]
        assert (start, end) == pytest.approx((gap["start"], gap["end"]), abs=1 / RATE, rel=0)


def test_the_quiet_psd_is_the_truth(ground):
    frequency, power = welch(ground[:, : 24 * HOUR], RATE, nperseg=1000)
    truth = SCENARIO.truth()
    level = np.interp(truth["frequency_hz"], frequency, 10 * np.log10(np.median(power, axis=0)))
    error = (level - truth["psd_db"])[5:-5]
    assert abs(error.mean()) < 0.05
    assert np.abs(error).max() < 0.7


@pytest.mark.parametrize(("hours", "change", "other"), [((0, 24), 0, -3), ((24, 32), -3, 0)])
def test_the_noise_has_the_cross_spectra_of_its_day(ground, hours, change, other):
    span = ground[:, hours[0] * HOUR : hours[1] * HOUR]
    a, b = np.triu_indices(len(ground), 1)
    frequency, measured = csd(span[b], span[a], RATE, nperseg=2000)  # conj(b) a
    band = (frequency > 0.6) & (frequency < 1.5)
    level = curves.diffuse_psd(frequency[band])

    def fit(change):
        model = cross_spectra(SCENARIO, frequency[band], change, False)[:, a, b].T / level
        return np.vdot(model, measured[:, band] / level) / np.vdot(model, model)

    assert fit(change) == pytest.approx(1, abs=0.06)
    assert abs(fit(other)) < 0.7


def test_midnight_leaves_no_seam(ground):
    # A jump, or a block that is cut short, would spread power above the simulated band.
    around = ground[:, 24 * HOUR - 500 : 24 * HOUR + 500]
    power = np.abs(np.fft.rfft(around * np.hanning(1000))) ** 2
    above = np.fft.rfftfreq(1000, 1 / RATE) > curves.HIGHEST_HZ + 0.5
    assert power[:, above].sum() < 1e-9 * power.sum()
    # Nor does the level dip where blocks join.
    by_phase = np.mean(ground[:, : 24 * HOUR].reshape(-1, 10, round(30 * RATE)) ** 2, axis=(0, 2))
    np.testing.assert_allclose(by_phase, by_phase.mean(), rtol=0.05)


def test_the_storm_changes_the_spectrum_s_shape_during_its_hours_only(ground):
    frequency, power = welch(ground[0].reshape(-1, HOUR // 2), RATE, nperseg=1000)
    shapes = power @ np.exp(-0.5 * ((frequency[:, None] - np.linspace(0.5, 0.7, 21)) / 0.05) ** 2)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    similarity = shapes @ np.median(shapes, axis=0)
    start = SCENARIO.start + 1800 * np.arange(len(shapes))
    storm = SCENARIO.truth()["storm"]
    assert similarity[(start >= storm["start"]) & (start < storm["end"])].max() < 0.92
    assert similarity[(start < storm["start"] - 1800) | (start > storm["end"])].min() > 0.97


def test_the_seed_fixes_every_byte(tmp_path):
    def contents(scenario):
        paths = write_archive(scenario, tmp_path, tmp_path / "stations.xml")
        return [path.read_bytes() for path in [*paths, tmp_path / "stations.xml"]]

    first = contents(TINY)
    assert contents(TINY) == first
    assert not set(contents(replace(TINY, seed=2))) & set(first)


def test_files_from_another_simulation_are_refused(tmp_path):
    write_archive(TINY, tmp_path, tmp_path / "stations.xml")
    with pytest.raises(GroundhumError, match="left from another simulation"):
        write_archive(replace(TINY, start=TINY.start + DAY), tmp_path, tmp_path / "stations.xml")
