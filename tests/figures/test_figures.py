"""Figures put things where they belong, and cope with little or nothing to show."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import dates

from groundhum.figures import correlations, maps, spectra, style
from groundhum.figures.dispersion import dispersion_curve
from groundhum.figures.dvv import ChangeSeries, velocity_change
from groundhum.figures.raster import to_png
from groundhum.figures.station_noise import Distribution, Spectra, station_noise
from groundhum.figures.stationarity import stationarity

pytestmark = pytest.mark.filterwarnings("error")
SPAN = (1_614_556_800.0, 1_614_556_800.0 + 2100)
LAGS = np.linspace(-10, 10, 101)
ONE, NOTHING = np.ones(1), np.full(1, np.nan)
LINE = np.arange(512) * 13.716


@pytest.mark.parametrize(
    "xy",
    [np.c_[LINE, 0 * LINE], np.c_[0 * LINE + 5e5, LINE / 100 + 7e6], np.zeros((1, 2))],
    ids=["east", "north, far from the origin", "one station"],
)
def test_maps_have_true_proportions_and_a_true_scale_bar(xy):
    figure = maps.station_map(maps.Places(["XX.A"] * len(xy), xy))
    (axes,) = figure.axes
    to_png(figure)
    origin, step = axes.transData.transform([xy[0], xy[0] + 1])
    assert step[0] - origin[0] == pytest.approx(step[1] - origin[1], rel=1e-3)
    assert min(axes.bbox.size) > 0.2 * max(axes.bbox.size)
    assert all(axes.bbox.contains(*point) for point in axes.transData.transform(xy))
    (bar,) = (line for line in axes.lines if line.get_gid() == "scale bar")
    length, unit = axes.texts[0].get_text().split()
    assert np.ptp(bar.get_xdata()) == pytest.approx(float(length) * {"m": 1, "km": 1000}[unit])
    drawn = axes.get_tightbbox()
    assert figure.bbox.contains(*drawn.min) and figure.bbox.contains(*drawn.max)


def test_binned_stacks_keep_their_lag_and_distance_on_a_centred_scale():
    distances = np.linspace(500, 4500, 90)
    traces = 1e-12 * np.exp(-((LAGS - distances[:, None] / 500) ** 2))
    axes = correlations.record_section("ZZ", LAGS, traces, distances).axes[0]
    (image,) = axes.images
    assert (image.get_clim(), image.origin) == ((-1, 1), "lower")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Lag (s)", "Distance (km)")
    edges = np.linspace(*image.get_extent()[2:], len(image.get_array()) + 1)
    arrivals = LAGS[image.get_array().argmax(axis=1)]
    np.testing.assert_allclose(arrivals, edges[1:] + edges[:-1], atol=0.2)


def test_an_empty_trace_does_not_blank_its_bin():
    traces = np.array([[1.0, 2], [0, 0], [np.nan, np.nan], [-4, 2]])
    means, _ = correlations.bin_by_distance(traces, np.array([0.0, 0, 0, 3]), 3)
    np.testing.assert_array_equal(means, [[0.5, 1], [np.nan, np.nan], [-1, 0.5]])


@pytest.mark.parametrize(
    "draw",
    [
        lambda: spectra.station_spectra(ONE, NOTHING[None], NOTHING, "dB"),
        lambda: station_noise(
            "$x^",
            Spectra(SPAN, ONE, NOTHING[None], "dB"),
            None,
            Distribution(np.array([0.0, 1]), NOTHING[None], NOTHING, None),
            SPAN,
        ),
        lambda: stationarity(["$\\a$"], SPAN, NOTHING[None], NOTHING, 0.94),
        lambda: correlations.record_section("ZZ", LAGS, np.zeros((41, 101)), np.zeros(41)),
        lambda: dispersion_curve(
            "c", ONE, np.full((3, 1), np.nan), 0 * ONE, (ONE, NOTHING, ONE < 0)
        ),
        lambda: velocity_change([ChangeSeries("", ONE, NOTHING, NOTHING, np.ones((2, 1)))], SPAN),
    ],
)
def test_one_missing_value_is_drawn_with_labelled_axes(draw):
    figure = draw()
    assert to_png(figure).startswith(b"\x89PNG")
    assert "(" in figure.axes[0].get_ylabel()
    assert any("(" in axes.get_xlabel() for axes in figure.axes)
    assert mpl.rcParams["font.size"] == mpl.rcParamsOrig["font.size"]


def test_times_are_utc():
    assert dates.num2date(style.date_numbers(SPAN[1])).isoformat() == "2021-03-01T00:35:00+00:00"


def test_colour_maps_are_those_of_cmcrameri():
    from cmcrameri import cm

    levels = np.linspace(0, 1, 7)
    for name in "vik", "batlow_r":
        np.testing.assert_allclose(style.colour_map(name)(levels), cm.cmaps[name](levels))
