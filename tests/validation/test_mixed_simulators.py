"""The simulators of mixed conditions, against closed forms and plain sums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import fft, signal, special

from validation.mixed import recording_draws, stack_draws
from validation.mixed.drawing import Fault, Lobe, noise_power
from validation.mixed.ground import Body, Dispersion, Roughness, velocity_factor
from validation.mixed.rays import ray_lengths
from validation.mixed.recording_draws import Line, Swarm, draw_recordings
from validation.mixed.recording_simulator import Medium, apply_fault, simulate_day
from validation.mixed.runs import draws, fingerprint
from validation.mixed.scattering import draw_scatterers, responses
from validation.mixed.stack_draws import Overtone, Source, draw_stacks
from validation.mixed.stack_simulator import noise_coherency, simulate_stacks


@pytest.mark.parametrize("module, kind", [(stack_draws, "stacks"), (recording_draws, "recordings")])
def test_a_seed_decides_its_draw_and_every_condition_occurs(module, kind):
    every = draws("all", [kind])
    assert list(map(fingerprint, every)) == list(map(fingerprint, draws("all", [kind])))
    assert {name for draw in every for name in draw.conditions} == set(module.CONDITIONS)
    assert 3 * len(draws("held-back", [kind])) == len(every)


def test_group_velocity_of_a_power_law():
    law = Dispersion(2.0, 900.0, exponent=0.2)
    assert law.phase(4.0) == pytest.approx(900 * 2**-0.2)
    assert law.group(4.0) == pytest.approx(law.phase(4.0) / 1.2)


def test_rays_in_a_constant_gradient_are_arcs():
    gradient, rng = 6e-5, np.random.default_rng(0)
    starts, ends = rng.uniform(-6000, 6000, (2, 30, 2)) @ [1, 1j]

    def factor(places):
        return 1 + gradient * places.imag

    apart = np.abs(ends - starts)
    exact = np.arccosh(1 + (gradient * apart) ** 2 / (2 * factor(starts) * factor(ends))) / gradient
    np.testing.assert_allclose(ray_lengths(starts, ends, factor), exact, rtol=1e-4)


def test_the_first_arrival_goes_round_a_deep_basin():
    """It is no later than by two straight legs, and no earlier than round the slow core."""
    basin = Body(0j, 1000, 1, 0, -0.5)
    legs = np.linspace(-4000, 1600j, 2000)
    by_two_legs = 2 * abs(4000 + 1600j) * np.mean(1 / basin.factor(legs))
    assert 2 * abs(4000 + 1000j) < ray_lengths([-4000], [4000], basin.factor)[0] < by_two_legs


def test_rough_ground_has_its_rms():
    places = np.random.default_rng(0).uniform(-5000, 5000, (8000, 2)) @ [1, 1j]
    factor = velocity_factor(10_000, Roughness(0.05, 2500, seed=1))
    assert np.log(factor(places[np.abs(places) < 5000])).std() == pytest.approx(0.05, rel=0.05)


def test_uneven_noise_is_a_sum_of_plane_waves():
    lobes, back_azimuths = (Lobe(290, 12), Lobe(40, 30, 0.5)), np.arange(0, 360, 0.25)
    b_from_a, wavenumbers = 3000 + 4000j, np.linspace(1e-4, 0.03, 50)
    towards = -np.exp(1j * np.radians(90 - back_azimuths))
    later_at_b = (b_from_a * towards.conj()).real
    power = noise_power(back_azimuths, lobes, 0.02)
    summed = np.exp(-1j * np.outer(wavenumbers, later_at_b)) @ power
    series = noise_coherency(5000 * wavenumbers[None], np.arctan2([3], [4]), lobes, 0.02)
    np.testing.assert_allclose(series[0], summed, atol=1e-4)


def arrivals(**changes):
    """The lags of the envelope's peaks, for B 8 km east of A in ground of 1000 m/s."""
    plain = {"places": (0j, 8000 + 0j), "own_noise": (0.1, 0.1), "dispersion": Dispersion(1, 1000)}
    plain |= {"band": (0.4, 2.5), "rate": 20.0, "max_lag_s": 30.0, "cycles": 1e8, "q": 500}
    stack = simulate_stacks(replace(draw_stacks(0), **plain, **changes))[0]
    envelope = np.abs(signal.hilbert(stack))
    peaks, _ = signal.find_peaks(envelope, height=0.3 * envelope.max(), distance=20)
    return list(peaks / 20 - 30)


@pytest.mark.parametrize(
    "changes, lags",
    [
        ({}, [-8, 8]),
        ({"lobes": (Lobe(270, 20),), "even_noise": 0.01}, [8]),
        ({"faults": (Fault("clock", 1, offset_s=1.5),)}, [-6.5, 9.5]),
        ({"overtone": Overtone(1.6, 0.3, 1.0)}, [-8, -5, 5, 8]),
        ({"source": Source(6000 + 0j, 1.0, (0.4, 2.5), False)}, [-8, -4, 8]),
        ({"body": Body(4000 + 0j, 1e6, 1, 0, -0.2)}, [-10, 10]),
    ],
)
def test_where_the_waves_of_a_stack_arrive(changes, lags):
    assert arrivals(**changes) == pytest.approx(lags, abs=0.06)


def test_a_ring_of_sources_gives_j0_and_with_scatterers_the_greens_function():
    """In lossless ground, the coherency is the real part of the response from A to B."""
    stations, ring = np.array([0j, 3000 + 1000j]), 4e5 * np.exp(2j * np.pi * np.arange(720) / 720)
    wavenumbers = np.linspace(4e-3, 8e-3, 40)

    def coherency(scatterers):
        motion = responses(stations, ring, scatterers, wavenumbers, np.inf, 6e-3)
        return np.mean(motion[:, 0].conj() * motion[:, 1], 1) * np.pi * wavenumbers * 4e5 / 2

    direct = special.j0(wavenumbers * abs(stations[1]))
    np.testing.assert_allclose(coherency(np.array([], complex)), direct, atol=2e-3)
    scatterers = draw_scatterers(np.random.default_rng(0), 1000, stations)
    green = responses(stations[:1], stations[1:], scatterers, wavenumbers, np.inf, 6e-3).ravel()
    assert np.std(coherency(scatterers) - green.real) < 0.15 * np.std(green.real - direct)


@pytest.fixture(scope="module")
def pair():
    """B is 60 km east of A, at 3000 m/s, with noise from the west. Odd days are 3% faster."""
    draw = replace(
        draw_recordings(0),
        places=(0j, 60_000 + 0j),
        own_noise=(0.05, 0.05),
        rate=0.5,
        dispersion=Dispersion(0.075, 3000),
        dvv_percent=(0.0, 3.0) * 13,
        lobes=((Lobe(270, 30),),) * 26,
        even_noise=0.02,
        swarm=Swarm((24,), (120_000 + 0j,), 300, 10.0),
    )
    return draw, Medium(draw)


def correlation(records, lags_s, rate=0.5):
    """The sum of a(t) b(t + lag), whitened, at any lags."""
    a, b = fft.rfft(records)
    frequencies = fft.rfftfreq(records.shape[1], 1 / rate)
    cross = np.exp(1j * np.angle(a.conj() * b)) * (np.abs(frequencies - 0.12) < 0.08)
    finer = fft.fftshift(fft.irfft(cross, 16 * records.shape[1]))
    return np.interp(lags_s, (np.arange(len(finer)) - len(finer) // 2) / (16 * rate), finer)


def test_noise_from_a_arrives_at_positive_lag_and_earthquakes_beyond_b_at_negative(pair):
    quiet, shaken = (simulate_day(*pair, day) for day in (0, 24))
    lags = np.arange(-60, 60, 0.1)
    for records, lag in (quiet, 20), (shaken, -20):
        envelope = np.abs(signal.hilbert(correlation(records, lags)))
        assert lags[envelope.argmax()] == pytest.approx(lag, abs=1)
    assert shaken.var() > 4 * quiet.var()


def test_the_coda_of_faster_days_is_compressed(pair):
    """One day's coda gives the change to about 0.35%, and twelve give it to 0.1%."""
    before, after = (
        np.hstack([simulate_day(*pair, day) for day in range(first, 24, 2)]) for first in (0, 1)
    )
    coda, trials = np.r_[-600:-60:0.5, 60:600:0.5], np.arange(-5, 5, 0.02)
    stretched = correlation(before, np.outer(1 + trials / 100, coda))
    best = trials[(stretched @ correlation(after, coda)).argmax()]
    assert best == pytest.approx(3, abs=0.25)


def test_a_line_has_its_frequency_and_power(pair):
    draw, medium = pair
    quiet = simulate_day(draw, medium, 0)
    tone = simulate_day(replace(draw, lines=(Line((0.08,) * 4, 5.0),)), medium, 0)
    frequencies, power = signal.welch(tone[0], 0.5, nperseg=2000)
    assert frequencies[power.argmax()] == pytest.approx(0.08, abs=3e-4)
    assert np.mean(np.sqrt(tone.var(1) - quiet.var(1))) == pytest.approx(5**0.5, rel=0.15)


def test_faults_of_a_sine_from_noon_on():
    seconds = np.arange(86400.0)
    phase, afternoon = 2 * np.pi * 0.2 * seconds, seconds >= 43200
    ahead = 1.3 + 2.0 * (seconds / 86400 - 0.5)
    expected = {
        Fault("clock", 0, 1.5, offset_s=1.3, drift_s=2.0): np.cos(phase - 2 * np.pi * 0.2 * ahead),
        Fault("polarity", 0, 1.5): -np.cos(phase),
        Fault("dead_sensor", 0, 1.5): 0 * phase,
        # At its corner, a geophone leads by a quarter of a cycle, with a gain of 1 / (2 damping).
        Fault("swapped_sensor", 0, 1.5, corner_hz=0.2): -3 / 1.4 * np.sin(phase),
    }
    for fault, faulty in expected.items():
        draw = replace(draw_recordings(0), rate=1.0, faults=(fault,))
        recorded = apply_fault(draw, fault, 1, np.cos(phase))
        np.testing.assert_allclose(recorded, np.where(afternoon, faulty, np.cos(phase)), atol=1e-3)
