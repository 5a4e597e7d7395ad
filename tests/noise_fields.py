"""Noise recorded by an array, summed wave by wave. It shares no code with groundhum.

Every hour draws new plane waves at random azimuths, and new signals for the point sources. Places
are complex numbers, east + i north, in m.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from obspy import Trace, UTCDateTime
from scipy import signal
from scipy.special import hankel2

START = UTCDateTime(2021, 3, 1)


def phase_velocity(frequency):
    return 520 + 420 * np.exp(-frequency / 0.7)


def wavenumber(frequency):
    return 2 * np.pi * frequency / phase_velocity(frequency)


def group_velocity(frequency):
    return 2 * np.pi * 2e-5 / (wavenumber(frequency + 1e-5) - wavenumber(frequency - 1e-5))


def jittered_grid(side, aperture_m, seed):
    cells = np.arange(side) + 1j * np.arange(side)[:, None] + 0.5 + 0.5j
    jitter = np.random.default_rng(seed).uniform(-0.4, 0.4, (side, side, 2)) @ [1, 1j]
    return ((cells + jitter).ravel() / side - 0.5 - 0.5j) * aperture_m


def as_xy(places):
    return np.column_stack([np.real(places), np.imag(places)])


@dataclass
class Field:
    """`sources` maps a place to the range (m) at which its power equals that of the plane waves.

    `draw_azimuths(random, n)` gives back-azimuths in radians; by default they are uniform.
    """

    places: np.ndarray
    sources: dict = field(default_factory=dict)
    draw_azimuths: object = None
    waves: int = 48
    seed: int = 0
    rate: float = 4.0
    band: tuple = (0.25, 1.45)
    block_s: int = 600
    local: float = 0.3
    quality: float = np.inf

    @property
    def frequencies(self):
        every = np.fft.rfftfreq(round(self.block_s * self.rate), 1 / self.rate)
        return every[(every > self.band[0]) & (every < self.band[1])]

    def spectra(self, blocks):
        """(blocks, stations, frequencies)."""
        random, k = np.random.default_rng(self.seed), wavenumber(self.frequencies)

        def noise(*shape):
            return random.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]

        spectra = self.local * noise(blocks, len(self.places), len(k))
        draw = self.draw_azimuths or (lambda random, n: random.uniform(0, 2 * np.pi, n))
        for part in np.array_split(spectra, -(-blocks // 6)):
            azimuths = draw(random, self.waves)
            towards = as_xy(self.places) @ [np.sin(azimuths), np.cos(azimuths)]
            phase = np.multiply.outer(k, towards).astype(np.float32)
            signals = noise(len(k), self.waves, len(part)) / np.float32(np.sqrt(self.waves))
            part += ((np.cos(phase) + 1j * np.sin(phase)) @ signals).T
        for place, reach_m in self.sources.items():
            kr = np.abs(self.places - place)[:, None] * k
            wave = (
                hankel2(0, kr) * np.sqrt(np.pi * k * reach_m / 2) * np.exp(-kr / 2 / self.quality)
            )
            spectra += wave.astype(np.complex64) * noise(blocks, 1, len(k))
        return spectra

    def records(self, hours):
        """(stations, samples). Blocks join with a step, which costs a little coherence."""
        spectra = self.spectra(round(hours * 3600 / self.block_s))
        return self._to_time(spectra).swapaxes(0, 1).reshape(len(self.places), -1)

    def stacks(self, hours, a, b, max_lag_s=40):
        """A quick stand-in for the workflow: the mean coherency of these pairs, as lags."""
        spectra = self.spectra(round(hours * 3600 / self.block_s))
        spectra /= np.sqrt(np.mean(np.abs(spectra) ** 2, axis=0))
        matrix = spectra.T.conj() @ spectra.transpose(2, 0, 1) / len(spectra)
        half = round(max_lag_s * self.rate)
        return np.roll(self._to_time(matrix[:, a, b].T), half, axis=1)[:, : 2 * half + 1]

    def _to_time(self, spectra):
        frequencies, length = self.frequencies, round(self.block_s * self.rate)
        edges = np.minimum(frequencies - self.band[0], self.band[1] - frequencies)
        whole = np.zeros((*spectra.shape[:-1], length // 2 + 1), np.complex64)
        taper = np.sin(np.pi / 2 * np.minimum(edges / (0.3 * self.band[0]), 1)) ** 2
        whole[..., np.rint(frequencies * self.block_s).astype(int)] = spectra * taper
        return np.fft.irfft(whole, length)


def name_of(number):
    return f"XX.S{number:04}"


def write_array(folder, places, records, rate):
    """An archive and its station list. NaN is a gap. Returns the config's section `data`."""
    (Path(folder) / "archive").mkdir(parents=True)
    rows, gain = ["network,station,x,y"], 1e4 / np.abs(records[:50, :9999]).mean()
    for number, (place, samples) in enumerate(zip(places, records, strict=True)):
        network, station = name_of(number).split(".")
        header = {"network": network, "station": station, "channel": "MHZ", "starttime": START}
        counts = np.ma.array(
            np.rint(np.nan_to_num(samples) * gain).astype("i4"), mask=np.isnan(samples)
        )
        path = Path(folder) / "archive" / f"{station}.mseed"
        Trace(counts, header | {"sampling_rate": rate}).split().write(str(path), "MSEED")
        rows.append(f"{network},{station},{place.real},{place.imag}")
    (Path(folder) / "stations.csv").write_text("\n".join(rows))
    end = START + records.shape[1] / rate
    span = {"start": START.isoformat(), "end": end.isoformat()}
    return {"waveforms": "archive", "stations": "stations.csv", **span}


def plain_picks(stacks, rate, distances_m, band):
    """Velocities at the highest point of each band-passed envelope, over all lags."""
    filtered = signal.sosfiltfilt(signal.butter(4, band, "bandpass", fs=rate, output="sos"), stacks)
    envelopes = np.abs(signal.hilbert(signal.resample(filtered, 8 * stacks.shape[1], axis=1)))
    lags_s = (envelopes.argmax(axis=1) / 8 - stacks.shape[1] // 2) / rate
    return distances_m / np.maximum(np.abs(lags_s), 1e-3)


def from_lobes(lobes, uniform):
    """A `draw_azimuths` for lobes of (back-azimuth, width, power), in degrees."""

    def draw(random, count):
        centres, widths, powers = np.transpose([*lobes, (0, 1e4, uniform)])
        chosen = random.choice(len(powers), count, p=powers / powers.sum())
        return random.vonmises(np.radians(centres[chosen]), np.radians(widths[chosen]) ** -2)

    return draw
