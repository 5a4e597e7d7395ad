"""The rows that one cross-spectral matrix gives to the tables of beams."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from groundhum.arrays.beams import Beams
from groundhum.arrays.response import along_line, array_response

FEWEST_STATIONS = 3
EIGENVALUES_KEPT = 10
NO_ARRAY = f"fewer than {FEWEST_STATIONS} stations have data"
IN_A_LINE = "the stations are in a line, which cannot tell direction from velocity"
_DOUBTS = (
    "no wave stands out of the incoherent noise",
    "the peak is outside beams.velocity",
    "the wave is too long for the array to resolve",
    "the wave is too short for the stations' spacing, and may be an alias",
)


def obstacle(xy: np.ndarray) -> str:
    """Why stations at these places give no beam, or nothing."""
    if len(np.unique(xy, axis=0)) < FEWEST_STATIONS:
        return NO_ARRAY
    return "" if along_line(xy) is None else IN_A_LINE


class BeamRows:
    """For the stations at `xy`, (n, 2) in m, and frequencies up to `highest_hz`."""

    def __init__(self, xy: np.ndarray, highest_hz: float, settings: Mapping[str, Any]) -> None:
        self._xy, self._settings = xy, settings
        self._response = (
            None if obstacle(xy) else array_response(xy, settings["velocity"][0] / highest_hz)
        )
        self.waves: list[dict[str, Any]] = []
        self.eigenvalues: list[dict[str, Any]] = []

    def add(self, time: float, frequency: float, matrix: np.ndarray, samples: float) -> None:
        present, settings = np.diagonal(matrix) != 0, self._settings
        keys = {"time": time, "frequency_hz": frequency}
        if (reason := obstacle(self._xy[present])) or not self._response:
            nothing = dict.fromkeys(["back_azimuth_deg", "velocity_m_s", "power"], np.nan)
            known = {"rank": 1, "stations": present.sum(), "selected": False}
            self.waves.append(keys | nothing | known | {"reason": reason or IN_A_LINE})
            return
        beams = Beams(matrix[np.ix_(present, present)], self._xy[present], frequency, samples)
        for rank, value in enumerate(beams.eigenvalues[:EIGENVALUES_KEPT], 1):
            share = value / present.sum()
            self.eigenvalues.append(
                keys | {"rank": rank, "share": share, "signal": rank <= beams.signals}
            )
        waves = beams.waves(settings["method"], settings["peaks"], tuple(settings["velocity"]))
        for rank, (azimuth, velocity, power, on_edge) in enumerate(
            zip(*vars(waves).values(), strict=True), 1
        ):
            k = 2 * np.pi * frequency / velocity
            limits = k < self._response.resolution, k > self._response.aliasing / 2
            doubts = zip(_DOUBTS, (not beams.signals, on_edge, *limits), strict=True)
            reason = next((text for text, holds in doubts if holds), "")
            found = {"back_azimuth_deg": azimuth, "velocity_m_s": velocity, "power": power}
            known = {"rank": rank, "stations": present.sum(), "selected": not reason}
            self.waves.append(keys | found | known | {"reason": reason})
