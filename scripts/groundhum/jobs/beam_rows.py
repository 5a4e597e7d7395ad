"""The rows that one cross-spectral matrix gives to the tables of beams."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from groundhum.arrays.azimuths import Spread
from groundhum.arrays.beams import Beams
from groundhum.arrays.response import Response, along_line, array_response, main_lobe

FEWEST_STATIONS = 3
# With this share of its stations, an array has the limits of the whole.
NEARLY_ALL = 0.9
EIGENVALUES_KEPT = 10
# Of the cross-spectra, the noise by azimuth must explain this share.
LEAST_FIT = 0.3
NO_ARRAY = f"fewer than {FEWEST_STATIONS} stations have data"
IN_A_LINE = "the stations are in a line, which cannot tell direction from velocity"
POOR_FIT = "plane waves of one velocity explain too little of the cross-spectra"
OUT_OF_RANGE = "the best velocity is at an end of beams.velocity"
INCOHERENT = "incoherent noise gives an eigenvalue as large"
TOO_LONG = "the wave is too long for the array to resolve"
_DOUBTS = (
    "no wave stands out of the incoherent noise",
    "the peak is outside beams.velocity",
    TOO_LONG,
    "the wave is too short for the stations' spacing, and may be an alias",
    "side lobes reach as high by chance",
)


def obstacle(xy: np.ndarray) -> str:
    """Why stations at these places give no beam, or nothing."""
    if len(np.unique(xy, axis=0)) < FEWEST_STATIONS:
        return NO_ARRAY
    return "" if along_line(xy) is None else IN_A_LINE


def doubt_of(
    spread: Spread, xy: np.ndarray, frequency: float, velocity_range: tuple[float, float]
) -> str:
    """Why the noise by azimuth, as stations at `xy` saw it, is not fit to use, or nothing."""
    if not spread.fit >= LEAST_FIT:
        return POOR_FIT
    if not velocity_range[0] < spread.velocity_m_s < velocity_range[1]:
        return OUT_OF_RANGE
    return TOO_LONG if 2 * np.pi * frequency / spread.velocity_m_s < main_lobe(xy) else ""


class BeamRows:
    """For the stations at `xy`, (n, 2) in m, and frequencies up to `highest_hz`."""

    def __init__(self, xy: np.ndarray, highest_hz: float, settings: Mapping[str, Any]) -> None:
        self._xy, self._settings = xy, settings
        self._shortest_m = settings["velocity"][0] / highest_hz
        self._responses: dict[bytes, Response] = {}
        self.waves: list[dict[str, Any]] = []
        self.eigenvalues: list[dict[str, Any]] = []

    def add(self, time: float, frequency: float, matrix: np.ndarray, samples: float) -> None:
        present, settings = np.diagonal(matrix) != 0, self._settings
        keys = {"time": time, "frequency_hz": frequency}
        if reason := obstacle(self._xy[present]):
            nothing = dict.fromkeys(["back_azimuth_deg", "velocity_m_s", "power"], np.nan)
            known = {"rank": 1, "stations": present.sum(), "selected": False}
            self.waves.append(keys | nothing | known | {"reason": reason})
            return
        beams = Beams(matrix[np.ix_(present, present)], self._xy[present], frequency, samples)
        for rank, value in enumerate(beams.eigenvalues[:EIGENVALUES_KEPT], 1):
            share, signal = value / present.sum(), rank <= beams.signals
            self.eigenvalues.append(
                keys
                | {
                    "rank": rank,
                    "share": share,
                    "signal": signal,
                    "reason": "" if signal else INCOHERENT,
                }
            )
        response = self._response(present)
        waves = beams.waves(settings["method"], settings["peaks"], tuple(settings["velocity"]))
        # Where most of the noise is aliased, a peak within the limit may be one of its aliases.
        usual_k = beams.usual_wavenumber(tuple(settings["velocity"]))
        for rank, (azimuth, velocity, power, on_edge, stands_out) in enumerate(
            zip(*vars(waves).values(), strict=True), 1
        ):
            k = 2 * np.pi * frequency / velocity
            limits = k < response.resolution, max(k, usual_k) > response.aliasing / 2
            faults = not beams.signals, on_edge, *limits, not stands_out
            doubts = zip(_DOUBTS, faults, strict=True)
            reason = next((text for text, holds in doubts if holds), "")
            found = {"back_azimuth_deg": azimuth, "velocity_m_s": velocity, "power": power}
            known = {"rank": rank, "stations": present.sum(), "selected": not reason}
            self.waves.append(keys | found | known | {"reason": reason})

    def _response(self, present: np.ndarray) -> Response:
        xy = self._xy if present.mean() >= NEARLY_ALL else self._xy[present]
        if (key := xy.tobytes()) not in self._responses:
            self._responses[key] = array_response(xy, self._shortest_m)
        return self._responses[key]
