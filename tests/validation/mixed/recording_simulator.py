"""The days of a draw, as miniSEED files.

Noise comes from a ring of sources around the scatterers. Ground that is faster by a responds at
the frequency f as it did at f / (1 + a), while the sources, machines and sensors stay as they are.
"""

from datetime import timedelta

import numpy as np
import obspy
from scipy import fft, ndimage, signal
from scipy.interpolate import CubicSpline

from validation.mixed.drawing import band_taper, noise_power, station_name
from validation.mixed.recording_draws import FIRST_DAY
from validation.mixed.scattering import SCATTERING_RADIUS, draw_scatterers, responses

DAY_S = 86400
BACK_AZIMUTHS_DEG = np.arange(360.0)
# The medium is solved at this many frequencies per central one: ten to a cycle at a lag of 60
# periods, the end of the coda.
FREQUENCIES_PER_CENTRE = 600
# A day's frequencies share a covariance in runs of this many, so lags up to an hour are kept.
RUN = 24
COUNTS_RMS = 2000


class Medium:
    """The draw's responses before any change, scaled so that the noise has a power near one."""

    def __init__(self, draw):
        centre, wavelength = draw.dispersion.frequency, draw.dispersion.wavelength
        step = centre / FREQUENCIES_PER_CENTRE
        self.frequencies = np.arange(0.004 * draw.rate, 0.5 * draw.rate, step)
        radius = 1.15 * SCATTERING_RADIUS * wavelength
        ring = radius * np.exp(1j * np.radians(90 - BACK_AZIMUTHS_DEG))
        near = [draw.machine, *(draw.swarm.hypocentres if draw.swarm else ())]
        rng = np.random.default_rng([4, draw.seed])
        scatterers = draw_scatterers(rng, wavelength, [*draw.places, *near])
        wavenumbers = draw.dispersion.wavenumber(self.frequencies)
        geometry = np.array(draw.places), np.r_[ring, near], scatterers
        motion = responses(*geometry, wavenumbers, draw.q, 2 * np.pi / wavelength)
        power = np.mean(np.abs(motion[..., : len(ring)]) ** 2, axis=(1, 2))
        # Smoothed so widely that the scaling cannot touch the coda.
        level = ndimage.gaussian_filter1d(np.log(power), FREQUENCIES_PER_CENTRE / 8, mode="nearest")
        motion *= np.exp(-level / 2)[:, None, None]
        self.ring = motion[..., : len(ring)]
        self.machine = CubicSpline(self.frequencies, motion[..., len(ring)])
        self.hypocentres = CubicSpline(self.frequencies, motion[..., len(ring) + 1 :])

    def covariance(self, power, frequencies):
        """(frequency, station, station): u u^H, for this power from each back-azimuth."""
        matrices = (self.ring * np.float32(power)) @ self.ring.conj().transpose(0, 2, 1)
        return CubicSpline(self.frequencies, matrices)(self.within(frequencies))

    def within(self, frequencies):
        return frequencies.clip(self.frequencies[0], self.frequencies[-1])


def simulate_day(draw, medium, day):
    """(station, sample): what the sensors record, in units of the noise's rms."""
    rng = np.random.default_rng([5, draw.seed, day])
    samples = round(DAY_S * draw.rate)
    # The bins from zero up to the Nyquist frequency; the first is kept off zero, for logarithms.
    frequencies = np.maximum(np.arange(samples // 2), 0.5) / DAY_S
    unchanged = frequencies / (1 + draw.dvv_percent[day] / 100)
    passband = band_taper(frequencies, 0.01 * draw.rate, 0.41 * draw.rate, 1.12)
    # A microseism's broad peak, in the lower part of the band.
    peak = np.exp(-(np.log(frequencies / (0.09 * draw.rate)) ** 2))
    amplitude = passband * (0.3 + peak)
    amplitude *= np.sqrt(samples / np.mean(amplitude**2))

    ground = fft.irfft(amplitude * _noise_spectra(rng, draw, medium, day, unchanged), samples)
    if draw.swarm and day in draw.swarm.days:
        ground += _earthquakes(rng, draw, medium, unchanged, passband * frequencies)
    for line in draw.lines:
        ground += _tone(rng, draw, medium, day, line)
    own_level = np.sqrt(draw.own_noise)[:, None] * amplitude
    own = fft.irfft(own_level * _complex_noise(rng, own_level.shape), samples)
    for fault in draw.faults:
        ground[fault.station] = apply_fault(draw, fault, day, ground[fault.station])
    return ground + own


def _complex_noise(rng, shape):
    real, imaginary = rng.standard_normal((2, *shape), np.float32)
    return (real + 1j * imaginary) * 0.5**0.5


def _noise_spectra(rng, draw, medium, day, unchanged):
    """(station, frequency): Gaussian noise with the day's covariance."""
    count = len(draw.places)
    power = noise_power(BACK_AZIMUTHS_DEG, draw.lobes[day], draw.even_noise)
    covariance = medium.covariance(power, unchanged.reshape(-1, RUN).mean(axis=1))
    variances, vectors = np.linalg.eigh(covariance)
    # The Hermitian root is unique, so the record does not depend on the eigenvectors' signs.
    roots = (vectors * np.sqrt(variances.clip(0))[:, None, :]) @ vectors.conj().transpose(0, 2, 1)
    spectra = roots @ _complex_noise(rng, (len(roots), count, RUN))
    return spectra.transpose(1, 0, 2).reshape(count, -1)


def _earthquakes(rng, draw, medium, unchanged, spectrum):
    """Pulses at random times, richer in high frequencies than the noise, with their codas."""
    swarm, samples = draw.swarm, 2 * len(unchanged)
    pulses = np.zeros((len(swarm.hypocentres), samples))
    # Gutenberg and Richter's law with b = 1, over two units of magnitude.
    sizes = 1 / rng.uniform(0.01, 1, swarm.per_day)
    hypocentres, times = rng.integers(pulses.shape, size=(len(sizes), 2)).T
    pulses[hypocentres, times] = sizes
    paths = medium.hypocentres(medium.within(unchanged))
    spectra = np.einsum("fsh,hf->sf", paths, fft.rfft(pulses)[:, :-1])
    motion = fft.irfft(spectra * spectrum, samples)
    return motion * np.sqrt(swarm.power / np.median(motion.var(axis=1)))


def _tone(rng, draw, medium, day, line):
    """A tone whose phase is forgotten within about 300 cycles, as a real machine's is."""
    samples = round(DAY_S * draw.rate)
    frequency = np.linspace(*line.frequencies_hz[day : day + 2], samples)
    cycles_per_sample = frequency / draw.rate
    jitter = rng.normal(size=samples) * np.sqrt(2 * cycles_per_sample / 300)
    phase = np.cumsum(2 * np.pi * cycles_per_sample + jitter)
    # The path's response is taken at each frequency that the tone holds.
    spectrum = fft.rfft(np.sqrt(2 * line.power) * np.cos(phase))
    frequencies = fft.rfftfreq(samples, 1 / draw.rate)
    near = np.abs(frequencies / frequency.mean() - 1) < 0.15
    paths = medium.machine(frequencies[near] / (1 + draw.dvv_percent[day] / 100)).T
    spectra = np.zeros((len(paths), len(frequencies)), complex)
    spectra[:, near] = spectrum[near] * paths / np.median(np.abs(paths))
    return fft.irfft(spectra, samples)


def apply_fault(draw, fault, day, motion):
    """One day of a station's motion, as its faulty sensor or clock records it."""
    samples = np.arange(len(motion))
    days = day + samples / len(motion)
    if days[-1] < fault.day:
        return motion
    match fault.kind:
        case "clock":
            # The sample stamped t holds the motion of t - offset.
            taken = samples - draw.clock_offsets(fault.station, days) * draw.rate
            finer = signal.resample(motion, 4 * len(motion))
            faulty = ndimage.map_coordinates(finer, [4 * taken], order=3, mode="grid-wrap")
        case "polarity":
            faulty = -motion
        case "dead_sensor":
            faulty = 0 * motion
        case "swapped_sensor":
            s = 1j * fft.rfftfreq(len(motion), 1 / draw.rate) / fault.corner_hz
            geophone = 3 * s**2 / (s**2 + 2 * 0.7 * s + 1)
            faulty = fft.irfft(fft.rfft(motion) * geophone, len(motion))
    return np.where(days >= fault.day, faulty, motion)


def write_recordings(draw, folder):
    (folder / "waveforms").mkdir()
    codes = [station_name(number).split(".") for number in range(len(draw.places))]
    rows = [
        f"{network},{station},{place.real},{place.imag}\n"
        for (network, station), place in zip(codes, draw.places, strict=True)
    ]
    (folder / "stations.csv").write_text("network,station,x,y\n" + "".join(rows))
    medium = Medium(draw)
    for day in range(draw.days):
        date = FIRST_DAY + timedelta(day)
        counts = np.rint(COUNTS_RMS * simulate_day(draw, medium, day)).astype(np.int32)
        for (network, station), samples in zip(codes, counts, strict=True):
            header = {"network": network, "station": station, "channel": "MHZ"}
            header |= {"starttime": obspy.UTCDateTime(date), "sampling_rate": draw.rate}
            path = folder / "waveforms" / f"{network}.{station}.{date}.mseed"
            obspy.Trace(np.ascontiguousarray(samples), header).write(str(path), "MSEED")
