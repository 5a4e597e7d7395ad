"""The simulated instruments: a sensor, a digitiser and a decimating FIR filter.

Each is evaluated here in closed form and described to ObsPy separately, so that removing the
StationXML's response is a real test.
"""

from dataclasses import dataclass

import numpy as np
from obspy.core.inventory import response as stages

from groundhum.simulation.curves import Floats
from groundhum.simulation.wavefield import Complexes

_GAIN_HZ = 1.0  # where gains are quoted
_DECIMATION = 4


def _fir_taps() -> Floats:
    """A symmetric low-pass, short enough that ignoring it shows: 0.6 dB at a fifth of the rate."""
    taps = np.sinc(np.arange(-12, 13) * 0.7 / _DECIMATION) * np.hamming(25)
    return taps / taps.sum()


@dataclass(frozen=True)
class Instrument:
    """A velocity sensor and its recorder."""

    description: str
    band_code: str
    corner_hz: float
    damping: float
    volts_per_m_s: float  # well above the corner
    counts_per_volt: float

    def channel(self, sampling_rate: float) -> str:
        """The SEED code of its vertical channel, for rates under 80 Hz."""
        return (self.band_code if sampling_rate >= 10 else "M") + "HZ"

    def transfer(self, frequency: Floats, sampling_rate: float) -> Complexes:
        """Counts per m/s, with numpy's sign. The recorder corrects for the filter's delay."""
        taps = _fir_taps()
        delays = (np.arange(len(taps)) - len(taps) // 2) / (_DECIMATION * sampling_rate)
        fir = np.cos(2 * np.pi * np.outer(frequency, delays)) @ taps
        return self.volts_per_m_s * self._pendulum(frequency) * self.counts_per_volt * fir

    def response(self, sampling_rate: float) -> stages.Response:
        """The same instrument as the three stages of a StationXML response."""
        fast_rate = _DECIMATION * sampling_rate
        overall = float(abs(self.transfer(np.array([_GAIN_HZ]), sampling_rate)[0]))
        digitiser = stages.CoefficientsTypeResponseStage(
            *(2, self.counts_per_volt, _GAIN_HZ, "V", "count", "DIGITAL"),
            numerator=[1.0],
            denominator=[],
            **_decimation(fast_rate, 1, 0.0),
        )
        taps = _fir_taps()
        fir = stages.FIRResponseStage(
            *(3, 1.0, 0.0, "count", "count"),
            symmetry="ODD",
            coefficients=taps[: len(taps) // 2 + 1].tolist(),
            **_decimation(fast_rate, _DECIMATION, len(taps) // 2 / fast_rate),
        )
        return stages.Response(
            instrument_sensitivity=stages.InstrumentSensitivity(overall, _GAIN_HZ, "m/s", "count"),
            response_stages=[self._sensor_stage(), digitiser, fir],
        )

    def _pendulum(self, frequency: Floats) -> Complexes:
        s = 1j * frequency / self.corner_hz
        return s**2 / (s**2 + 2 * self.damping * s + 1)

    def _sensor_stage(self) -> stages.PolesZerosResponseStage:
        pole = 2 * np.pi * self.corner_hz * complex(-self.damping, np.sqrt(1 - self.damping**2))
        level = float(abs(self._pendulum(np.array([_GAIN_HZ]))[0]))
        return stages.PolesZerosResponseStage(
            *(1, self.volts_per_m_s * level, _GAIN_HZ, "m/s", "V"),
            pz_transfer_function_type="LAPLACE (RADIANS/SECOND)",
            normalization_frequency=_GAIN_HZ,
            normalization_factor=1 / level,
            zeros=[0j, 0j],
            poles=[pole, pole.conjugate()],
        )


def _decimation(input_rate: float, factor: int, delay_s: float) -> dict[str, float]:
    return {
        "decimation_input_sample_rate": input_rate,
        "decimation_factor": factor,
        "decimation_offset": 0,
        "decimation_delay": delay_s,
        "decimation_correction": delay_s,
    }


# The gains keep most first differences within a byte, which keeps the Steim2 files small.
BROADBAND = Instrument("Broadband seismometer, 120 s", "B", 1 / 120, 0.707, 750.0, 4e5)
SHORT_PERIOD = Instrument("Short-period seismometer, 1 Hz", "S", 1.0, 0.7, 270.0, 1.6e6)
