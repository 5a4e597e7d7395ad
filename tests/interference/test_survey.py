"""The search over all bands, and the picks that follow, on stacks written down in closed form.

The ground's slowness changes linearly across the array, so that a straight path's travel time is
its length times the slowness at its middle. Places are complex numbers, east + i north, in m.
"""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import j0

from groundhum.geometry import MapPlane
from groundhum.imaging.ftan import FtanSettings, group_velocities
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.interference.avoidance import REASON_OF, Avoidance
from groundhum.interference.bands import octaves
from groundhum.jobs import source_removal, source_rows
from groundhum.jobs.pick_avoidance import PickAvoidance
from groundhum.jobs.source_description import SourceDescription
from groundhum.jobs.stack_sample import StackSample
from groundhum.report import source_coverage
from groundhum.report.parts import Severity
from groundhum.store.correlations import Rows
from groundhum.store.hdf5 import Stations
from groundhum.store.sources import Sources
from noise_fields import as_xy, group_velocity, jittered_grid, wavenumber

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE, HALF, BAND = 4.0, 200, (0.15, 1.6)
F = np.fft.rfftfreq(1024, 1 / RATE)
PLACES = jittered_grid(4, 9000, 3)
A, B = np.triu_indices(len(PLACES), 1)
DISTANCES = np.abs(PLACES[A] - PLACES[B])
MILL, PORT = 900 - 1300j, -9000 + 5000j
FTAN = FtanSettings((0.4, 0.55, 0.75, 1.0, 1.35), (400, 900), band=BAND)
PICKED = np.array(FTAN.frequencies)
SPECTRA = {
    "flat": np.ones(len(F)),
    "high": np.clip((F - 1.05) / 0.15, 0, 1),
    "low": np.clip((0.5 - F) / 0.15, 0, 1),
    "narrow": np.exp(-0.5 * ((F - 0.75) / 0.04) ** 2),
    "line": 10 * np.exp(-0.5 * ((F - 0.75) / 0.004) ** 2),
}
SETTINGS = {
    **{"band": [[0.4, 0.8]], "band_is_default": True, "signal_band": BAND, "sources": "auto"},
    **{"max_sources": 5, "velocity": None, "velocity_range": (350, 1500), "wavelet": "measured"},
}


def path(start, end, tilt):
    """The length that takes as long in uniform ground. `tilt` is the change across the array."""
    return np.abs(end - start) * (1 + tilt * np.imag(start + end) / 2 / 9000)


def sample(place=None, spectrum="flat", power=0.15, tilt=0.0, lobe_deg=None):
    k = wavenumber(F)
    spectra = j0(np.outer(path(PLACES[A], PLACES[B], tilt), k)) + 0j
    if lobe_deg:
        azimuths = np.radians(np.linspace(-3, 3, 121) * lobe_deg + 40)
        weights = np.exp(-0.5 * np.linspace(-3, 3, 121) ** 2)
        ahead = np.real(np.outer(PLACES[B] - PLACES[A], np.exp(-1j * azimuths)))
        spectra = (
            0.02 * spectra + np.exp(-1j * ahead[:, None] * k[:, None]) @ weights / weights.sum()
        )
    if place:
        offsets = path(place, PLACES[B], tilt) - path(place, PLACES[A], tilt)
        spectra += power * SPECTRA[spectrum] * np.exp(-1j * np.outer(offsets, k))
    taper = np.sin(np.pi / 2 * np.clip(np.minimum(F / 0.15, (1.9 - F) / 0.3), 0, 1)) ** 2
    noise = 0.004 * np.random.default_rng(0).normal(size=(*spectra.shape, 2)) @ [1, 1j]
    stacks = np.roll(np.fft.irfft((spectra + noise) * taper), HALF, axis=1)[:, : 2 * HALF + 1]
    names = [f"XX.S{number}" for number in range(len(PLACES))]
    stations = names, as_xy(PLACES), False
    return StackSample(stacks.astype("f4"), RATE, "ZZ", *stations, A, B, DISTANCES, 0 * A)


@cache
def described(*args, **options):
    return SourceDescription(sample(*args, **options), MapPlane(False), SETTINGS)


def judged(description, tilt=0.0, cleaned=None):
    """Both sides' picks, (2, pairs, frequencies): which are kept, and their share off the truth."""
    own = description.sample
    stacks = own.stacks if cleaned is None else cleaned
    groups = [group_velocities(stacks, RATE, DISTANCES, s, FTAN) for s in ("causal", "acausal")]
    rows = Rows(
        Stations(own.names, own.names, own.positions, False), ["ZZ"], A, B, 0 * A, DISTANCES
    )
    curve = MeanCurve(PICKED, group_velocity(PICKED), *np.zeros((4, len(PICKED))))
    sides, sources = ["causal", "acausal"], description.sources
    avoidance = PickAvoidance(FTAN, sides, curve, sources, cleaned is not None)
    verdicts = avoidance.judge(rows, stacks, RATE, groups)
    fit = np.array([group.reason == 0 for group in groups])
    true = np.outer(DISTANCES / path(PLACES[A], PLACES[B], tilt), group_velocity(PICKED))
    off = np.abs(np.array([group.velocity_m_s for group in groups]) / true - 1)
    return SimpleNamespace(
        fit=fit, kept=fit & (REASON_OF[verdicts] == 0), off=off, verdicts=verdicts
    )


def test_the_octaves_cover_the_band_with_no_gap():
    low, high = np.transpose(octaves((0.05, 2.0)))
    assert (low[0], high[-1]) == (0.05, 2.0) and (low[1:] < 0.82 * high[:-1]).all()
    assert octaves((1.0, 1.5)) == [(1.0, 1.5)]


@pytest.mark.parametrize(
    ("spectrum", "power", "loud", "silent"),
    [("high", 0.15, 4, [1, 2]), ("low", 0.5, 0, [3, 4]), ("narrow", 0.4, 2, [4])],
)
def test_a_source_in_part_of_the_band_is_avoided_there_alone(spectrum, power, loud, silent):
    description = described(MILL, spectrum, power)
    (row,) = source_rows.source_rows(description)
    assert abs(row["x_m"] + 1j * row["y_m"] - MILL) < 150 and not row["reason"]
    picks = judged(description)
    assert np.mean(picks.off[..., loud][picks.fit[..., loud]] > 0.05) > 0.05
    assert np.mean(picks.off[picks.kept] > 0.05) < 0.01 and picks.kept[..., loud].any()
    assert (picks.kept == picks.fit)[..., silent].all()


def test_the_strength_by_frequency_is_right_and_is_stored(tmp_path):
    described(MILL, "high", 0.15).sources.save(tmp_path / "model.h5", {})
    spectrum, at = Sources.load(tmp_path / "model.h5").spectrum, np.array([0.6, 1.45])
    # Each direct wave has half of the Bessel function's envelope.
    direct = np.sqrt(2 / (np.pi * wavenumber(1.45) * np.median(DISTANCES))) / 2
    (ratios,), (errors,) = spectrum.at("ratios", at), spectrum.at("errors", at)
    assert ratios[0] == 0 and abs(ratios[1] - 0.15 / direct) < 3 * errors[1] < ratios[1] / 2


def test_picks_are_declined_around_a_line_that_cannot_be_placed():
    description = described(MILL, "line", 0.5)
    picks, rows = judged(description), list(source_rows.coverage_rows(description))
    assert not picks.kept[..., 2].any() and (picks.kept == picks.fit)[..., 0].all()
    assert rows[-1]["reason"] and rows[-1]["band_min_hz"] < 0.75 < rows[-1]["band_max_hz"]


def test_a_narrow_lobe_of_noise_is_no_source():
    sources = described(lobe_deg=10).sources
    assert not sources.names and not sources.unplaced


def test_the_weakest_source_that_the_search_claims_is_about_right():
    weakest = described().searches[-1].weakest_ratio
    direct = np.sqrt(2 / (np.pi * wavenumber(1.2) * np.median(DISTANCES))) / 2
    assert not described().finds and len(described(MILL, "flat", 1.5 * weakest * direct).finds) == 1
    assert not described(MILL, "flat", 0.3 * weakest * direct).finds


def test_the_finding_names_the_band_in_which_the_search_is_blind():
    rows = pd.DataFrame(source_rows.coverage_rows(described()))
    rows["selected"] = rows.reason == ""
    assert not rows.selected.iloc[0] and rows.selected.iloc[-1]
    for band, severity in ([0.5, 1], Severity.NOTE), ([0.15, 0.17], Severity.CAUTION):
        results = SimpleNamespace(products=["dvv"], settings={"dvv": {"bands": [band]}})
        finding = source_coverage.coverage_finding(rows, results, False)
        assert finding.severity == severity
    assert "to 1.6 Hz, for waves of 350 to 1,500 m/s" in finding.text
    assert "cannot be ruled out at 0.15 to" in finding.text


def test_a_place_in_uneven_ground_is_within_its_error():
    (find,) = described(PORT, "flat", 0.1, 0.15).finds
    misses = np.abs(find.located.xy - [PORT.real, PORT.imag])
    assert np.hypot(*misses) > 200 and (misses < 3 * find.located.error_xy).all()


def test_removal_in_uneven_ground_offers_both_sides_and_spoils_none():
    description = described(PORT, "flat", 0.1, 0.15)
    own, sources = description.sample, description.sources
    waves = source_removal.fit_waves(own, sources, BAND)
    cleaned = waves.cleaned(own.stacks, RATE, A, B, description.pairs)
    avoided, removed = judged(description, 0.15), judged(description, 0.15, cleaned)
    assert removed.kept.sum() > 1.6 * avoided.kept.sum()
    assert np.mean(removed.off[removed.kept] > 0.05) < 0.01
    assert all(
        r["worked"] for r in source_removal.removal_rows(own, sources, waves) if not r["reason"]
    )


def test_a_removal_that_fails_falls_back_on_avoidance():
    """The stacks hold the opposite of the waves that were fitted."""
    description = described(PORT, "flat", 0.1, 0.15)
    waves = source_removal.fit_waves(description.sample, description.sources, BAND)
    stacks = sample(PORT, "flat", -0.1, 0.15).stacks
    cleaned = waves.cleaned(stacks, RATE, A, B, description.pairs)
    apart = np.abs(description.pairs.offsets_m[:, 0]) < DISTANCES - 5000
    assert np.std((cleaned - stacks)[apart]) < 0.15 * np.std(stacks[apart])
    picks, avoided = judged(description, 0.15, cleaned), judged(description, 0.15)
    assert np.mean(picks.verdicts[picks.fit] == Avoidance.REMOVED) < 0.05
    assert np.mean(picks.off[picks.kept] > 0.05) < 0.01
    assert picks.kept.sum() > 0.95 * avoided.kept.sum()
