"""Stacks of a small array from Bessel functions and plane waves, picked in-process."""

from dataclasses import dataclass

import numpy as np
from scipy.special import j0

from groundhum.imaging.array_model import ArrayModel
from groundhum.imaging.mean_curve import MeanCurve
from groundhum.jobs.dispersion_picks import Picker
from groundhum.jobs.mean_dispersion import survey_sample
from groundhum.jobs.stack_sample import StackSample
from groundhum.store.correlations import Rows
from groundhum.store.hdf5 import Stations
from noise_fields import as_xy, group_velocity, jittered_grid, phase_velocity, wavenumber

RATE, HALF = 5.0, 400
F = np.fft.rfftfreq(2048, 1 / RATE)
WHITE = np.clip((F - 0.15) / 0.1, 0, 1) * np.clip((2.1 - F) / 0.3, 0, 1)
FREQUENCIES = np.array([0.5, 0.63, 0.8, 1.0, 1.25, 1.5])
SETTINGS = {"frequencies": FREQUENCIES, "band": (0.3, 1.8), "velocity": (200, 3000)}
SETTINGS |= {"reference": [], "kinds": ["group", "phase"], "max_error": None, "correct": []}

PLACES = jittered_grid(4, 9000, 5)
A, B = np.triu_indices(len(PLACES), 1)
DISTANCES = np.abs(PLACES[B] - PLACES[A])
NAMES = [f"XX.S{number:02}" for number in range(len(PLACES))]
ROWS = Rows(Stations(NAMES, NAMES, as_xy(PLACES), False), ["ZZ"], A, B, 0 * A, DISTANCES)


def diffuse(lengths_m=DISTANCES, faster=1.0, shape=j0):
    return shape(np.outer(lengths_m, wavenumber(F)) / faster) + 0j


def from_lobe(back_azimuth, width, floor):
    """A wave from back-azimuth t reaches B late by the path's length along its way."""
    azimuths = np.arange(0, 360, 2.0)
    power = np.exp(-0.5 * (((azimuths - back_azimuth + 180) % 360 - 180) / width) ** 2) + floor
    ways = -np.array([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
    waves = np.exp(-1j * wavenumber(F)[:, None, None] * (as_xy(PLACES) @ ways))
    return ((waves.conj() * power) @ waves.transpose(0, 2, 1))[:, A, B].T / power.sum()


def through_body(change):
    """Straight paths' travel times, as lengths, where velocity changes by this share in a disc."""
    points = PLACES[A, None] + np.linspace(0, 1, 200) * (PLACES[B] - PLACES[A])[:, None]
    factor = 1 + change * np.exp(-((np.abs(points - (600 - 400j)) / 2200) ** 4))
    return DISTANCES * (1 / factor).mean(axis=1)


def to_stacks(spectra, noise=0.01):
    real, imaginary = np.random.default_rng(0).normal(0, noise, (2, *spectra.shape))
    traces = np.fft.irfft(WHITE * (spectra + real + 1j * imaginary))
    return np.roll(traces, HALF, axis=1)[:, : 2 * HALF + 1].astype(np.float32)


@dataclass
class Picked:
    """By kind, arrays (sides, pairs, frequencies). Misses and errors are shares of the truth."""

    curve: MeanCurve
    model: ArrayModel
    miss: dict
    error: dict
    reason: dict

    def assert_honest(self, kind, least_share):
        good = self.reason[kind] == 0
        miss, error = np.abs(self.miss[kind][good]), self.error[kind][good]
        assert good.mean() >= least_share
        assert np.mean(miss < 3 * error) > 0.97 and np.mean(miss > 0.05) < 0.005
        assert np.median(miss) > 0.25 * np.median(error)


def pick(stacks, lengths_m=DISTANCES, pairs=slice(None), component="ZZ", **changes):
    settings, sides, rows = SETTINGS | changes, ["causal", "acausal"], ROWS[pairs]
    rows = Rows(rows.stations, [component], rows.a, rows.b, rows.component, rows.distance_m)
    stations = NAMES, as_xy(PLACES), False
    sample = StackSample(
        stacks[pairs], RATE, component, *stations, rows.a, rows.b, rows.distance_m, rows.component
    )
    curve, model = survey_sample(sample, sides, None, settings)
    picker = Picker(settings, sides, curve, None, False, model)
    measured, found = (
        list(picker.measure(rows, stacks[pairs], RATE)),
        Picked(curve, model, {}, {}, {}),
    )
    for kind, velocity in ("group", group_velocity), ("phase", phase_velocity):
        true = np.outer((DISTANCES / lengths_m)[pairs], velocity(np.array(settings["frequencies"])))
        own = [side.picks for side in measured if side.kind == kind]
        found.miss[kind] = np.array([picks.velocity_m_s / true - 1 for picks in own])
        found.error[kind] = np.array([picks.error_m_s / true for picks in own])
        found.reason[kind] = np.array([picks.reason for picks in own])
    return found
