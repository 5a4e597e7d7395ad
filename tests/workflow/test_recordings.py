"""Public recordings with known answers, each from a config file alone."""

import numpy as np
import pytest

from recordings import RECORDINGS, needs_recordings

pytestmark = needs_recordings


def arrival(stack, band, side):
    """The lag of the envelope's peak on one side (+1 or -1), or on either (0)."""
    lags = stack.index.to_numpy()
    # Sharp edges: on piton, a stronger arrival just under the band leaks through a gentle filter.
    frequencies = np.fft.fftfreq(4 * len(lags), lags[1] - lags[0])
    inside = (frequencies >= band[0]) & (frequencies <= band[1])
    envelope = np.abs(np.fft.ifft(np.fft.fft(stack, len(inside)) * inside))[: len(lags)]
    return lags[np.argmax(envelope * (side * lags >= 0))]


@pytest.mark.parametrize(
    ("a", "b", "km", "lags"),
    [
        ("UV05", "UV06", 4.10, [-3.8]),
        ("UV05", "UV10", 4.05, [-5.3, 3.9]),
        ("UV06", "UV10", 5.64, [-8.1, 8.1]),
    ],
)
def test_piton_arrivals(recorded, a, b, km, lags):
    stack = recorded("piton").stack(f"YA.{a}", f"YA.{b}.00")
    assert stack.attrs["distance_m"] == pytest.approx(1000 * km, abs=10)
    assert stack.attrs["windows"] == 24
    assert [arrival(stack, (0.5, 1), np.sign(lag)) for lag in lags] == pytest.approx(lags, abs=0.4)


def test_one_day_is_no_measurement_of_change(recorded):
    dvv = recorded("piton").table("dvv")
    assert dvv.dvv_percent.isna().all() and dvv.reason.str.contains("own reference").all()


@pytest.mark.parametrize(
    ("a", "b", "lags"),
    [("N2ST", "N2TV", [-11.6]), ("N2ST", "NBB15", [-36.4, 37.8]), ("N2TV", "NBB15", [-38.6, 40.2])],
)
def test_norway_arrivals(recorded, a, b, lags):
    stack = recorded("norway-september").stack(f"2D.{a}", f"2D.{b}")
    assert [arrival(stack, (0.14, 0.5), np.sign(lag)) for lag in lags] == pytest.approx(lags, abs=1)


def test_norway_group_velocity(recorded):
    results = recorded("norway-september")
    picks = results.table("dispersion", station_a="2D.N2TV", station_b="2D.NBB15", kind="group")
    assert len(picks) == 10 and picks.selected.all()
    # The answer has two digits. At 3 s the causal arrival splits, and reads 2.76 or 2.84 km/s.
    assert picks.velocity_m_s.round(-2).between(2800, 3100).all()
    assert results.table("warnings").message.str.contains("taken as vertical").sum() == 3


@pytest.mark.parametrize(("station", "share"), [("N2ST", 9.4), ("N2TV", 4.8), ("NBB15", 6.0)])
def test_norway_stationarity(recorded, station, share):
    series = recorded("norway").stationarity(f"2D.{station}")["2015-10-01":].dropna()
    assert 100 * (series < 0.98).mean() == pytest.approx(share, abs=3)
    assert series.median() == pytest.approx(0.996, abs=0.002)


@pytest.mark.parametrize(("period", "level"), [(5.0, -123.5), (7.1, -115.1), (14.1, -137.6)])
def test_anmo_levels(recorded, period, level):
    median = recorded("anmo").psd("IU.ANMO").median()
    assert np.interp(1 / period, median.index, median) == pytest.approx(level, abs=1)


def over_published(rows, column):
    """Velocities as a share of the curve that was published with the wghs array."""
    frequency, slowness = np.loadtxt(RECORDINGS / "wghs/nz_wghs_rayleigh_0.txt")[:, :2].T
    order = np.argsort(frequency)
    return rows[column] * np.interp(rows.frequency_hz, frequency[order], slowness[order])


def test_wghs_beams(recorded):
    peaks = recorded("wghs").table("beams", rank=1, selected=True).query("5 <= frequency_hz <= 8")
    medians = over_published(peaks, "velocity_m_s").groupby(peaks.frequency_hz).median()
    print(medians.round(3).to_dict())
    assert medians.to_numpy() == pytest.approx([1] * 4, abs=0.1)


def test_wghs_spac(recorded):
    fits = recorded("wghs").table("spac", selected=True)
    ratios = over_published(fits, "phase_velocity_m_s").set_axis(fits.frequency_hz)
    print(ratios.round(3).to_dict())
    assert ratios.loc[3:8].to_numpy() == pytest.approx([1] * 7, abs=0.1)
    assert ratios.between(0.85, 1.15).all()
