"""The forward model: each correlation is two direct waves, and one arrival for each source."""

from dataclasses import dataclass, field

import numpy as np

from groundhum.interference.geometry import Pairs
from groundhum.interference.medium import LagTransform, Medium

SPECTRUM_NODES = 200


def band_pass(frequencies: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """The gain of a four-pole Butterworth filter that is run forwards and backwards."""
    detuning = (frequencies**2 - band[0] * band[1]) / (frequencies * (band[1] - band[0]))
    return 1 / (1 + detuning**8)


def band_passed(stacks: np.ndarray, sampling_rate: float, band: tuple[float, float]) -> np.ndarray:
    """Stacks (pairs, lags) as the model gives them."""
    transform = LagTransform(sampling_rate, stacks.shape[1], (0, sampling_rate / 2))
    return transform.stacks(transform.spectra(stacks) * band_pass(transform.frequencies, band))


@dataclass(frozen=True)
class Decay:
    """How the arrivals' heights vary between pairs. By default they do not.

    A source's height over the direct wave's goes as (r / (ra rb))^(spreading / 2) times
    exp(-attenuation (ra + rb - r)), for stations r apart at ranges ra and rb. Whitening and site
    gains cancel in that ratio. `pattern` holds the cosines and sines, of the direction of travel
    and of twice it, in the logarithm of the direct wave's height.
    """

    spreading: float = 0.0
    attenuation_per_m: float = 0.0
    pattern: np.ndarray = field(default_factory=lambda: np.zeros(4))


def decay_terms(pairs: Pairs, nearest_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What spreading, attenuation (each (n, sources)) and the pattern (n, 2, 4) multiply."""
    r, ra, rb = (
        np.maximum(values, nearest_m)
        for values in (pairs.distance_m[:, None], pairs.range_a_m, pairs.range_b_m)
    )
    angle = np.radians(pairs.azimuth_deg[:, None] + [0, 180])
    waves = [wave(order * angle) for order in (1, 2) for wave in (np.cos, np.sin)]
    return np.log(r / (ra * rb)) / 2, r - ra - rb, np.stack(waves, axis=-1)


@dataclass(frozen=True)
class WaveModel:
    """For one band. `spectra` is (1 + sources, frequencies): the direct wave's, then the others.

    `strengths` (sources,) scales them before `decay`, and is NaN where unknown. `direct_phase` is
    by how much the causal wave leads a plain pulse: pi / 4 in a diffuse field.
    """

    band: tuple[float, float]
    medium: Medium
    frequencies: np.ndarray
    spectra: np.ndarray
    strengths: np.ndarray
    decay: Decay = field(default_factory=Decay)
    direct_phase: float = 0.0

    @classmethod
    def ricker(
        cls, band: tuple[float, float], velocity_m_s: float, ratios: np.ndarray
    ) -> "WaveModel":
        """Ricker wavelets that peak in the middle of the band, with one ratio for all pairs."""
        relative = np.linspace(0, 3.5, SPECTRUM_NODES)
        spectra = np.tile(relative**2 * np.exp(-(relative**2)), (1 + len(ratios), 1))
        medium = Medium.uniform(velocity_m_s)
        return cls(band, medium, relative * np.mean(band), spectra, np.asarray(ratios, float))

    @property
    def centre_hz(self) -> float:
        return float(np.mean(self.band))

    @property
    def velocity_m_s(self) -> float:
        """The group velocity over the middle half of the band."""
        middle = np.linspace(*self.band, 13)[3:-3]
        return float(1 / self.medium.group_slowness(middle).mean())

    @property
    def nearest_m(self) -> float:
        """Nearer than this, a wave grows no further."""
        return self.velocity_m_s / self.centre_hz / 6

    def heights(self, pairs: Pairs) -> np.ndarray:
        """(n, 2 + sources): causal, acausal, then each source."""
        spreading, attenuation, pattern = decay_terms(pairs, self.nearest_m)
        decay = self.decay
        sources = np.exp(decay.spreading * spreading + decay.attenuation_per_m * attenuation)
        return np.column_stack([np.exp(pattern @ decay.pattern), self.strengths * sources])

    def ratios(self, pairs: Pairs) -> np.ndarray:
        """Each source's height over that of the stronger direct wave, (n, sources)."""
        heights = self.heights(pairs)
        return heights[:, 2:] / heights[:, :2].max(axis=1, keepdims=True)

    def arrivals(self, pairs: Pairs, frequencies: np.ndarray) -> np.ndarray:
        """The spectra (n, 2 + sources, frequencies) of the arrivals, in the order of `heights`."""
        shapes = np.array([np.interp(frequencies, self.frequencies, s, 0, 0) for s in self.spectra])
        direct = shapes[0] * np.exp(1j * self.direct_phase)
        spectra = self.medium.travel(pairs.paths_m, frequencies)
        spectra *= np.vstack([direct, direct.conj(), shapes[1:]]).astype(np.complex64)
        spectra *= self.heights(pairs).astype(np.float32)[..., None]
        return spectra

    def signals(self, pairs: Pairs, lags_s: np.ndarray) -> np.ndarray:
        """The arrivals as analytic signals, (n, 2 + sources, lags). A unit height peaks at one."""
        latest_s = np.nanmax(pairs.distance_m, initial=0) / self.velocity_m_s
        period_s = np.abs(lags_s).max() + 1.5 * latest_s + 10 / self.centre_hz
        frequencies = np.arange(self.frequencies[0], self.frequencies[-1], 1 / period_s)
        waves = np.exp(2j * np.pi * np.outer(frequencies, lags_s)).astype(np.complex64)
        scale = np.interp(frequencies, self.frequencies, self.spectra[0]).sum()
        return self.arrivals(pairs, frequencies) @ waves / np.float32(scale)


def likeness(observed: np.ndarray, modelled: np.ndarray) -> float:
    """The correlation coefficient of traces (n, lags) and their model, each scaled to one."""
    observed, modelled = (
        traces / np.maximum(np.linalg.norm(traces, axis=1, keepdims=True), 1e-300)
        for traces in (observed.astype(float), modelled.astype(float))
    )
    return float(np.vecdot(observed, modelled).mean())
