"""The frequencies at which an array can measure waves of a given velocity."""

from dataclasses import dataclass

import numpy as np

from groundhum.arrays.response import array_response, main_lobe, nearest_neighbours

# A recorder's anti-alias filter leaves this share of its sampling rate.
SHARE_OF_RATE = 0.4
RESPONSE_STATIONS = 400


@dataclass(frozen=True)
class Wavelengths:
    """The longest and shortest that a method can use, in m, and what sets each."""

    method: str
    longest_m: float
    shortest_m: float
    long_limit: str
    short_limit: str

    def band(self, velocity_m_s: float, sampling_rate: float) -> tuple[float, float, str]:
        """In Hz, and what sets its top. The band is empty if it does not rise."""
        top = velocity_m_s / self.shortest_m if self.shortest_m else np.inf
        limit = self.short_limit if top < SHARE_OF_RATE * sampling_rate else "the sampling rate"
        return velocity_m_s / self.longest_m, min(top, SHARE_OF_RATE * sampling_rate), limit


def aperture_of(xy: np.ndarray) -> float:
    return max(float(np.linalg.norm(xy - place, axis=1).max()) for place in xy)


def usable_wavelengths(xy: np.ndarray, min_wavelengths: float) -> list[Wavelengths]:
    """For stations at two or more places, (n, 2) in m."""
    aperture_m, gap_m = aperture_of(xy), float(nearest_neighbours(xy).max())
    across = f"{min_wavelengths:g} wavelengths across the aperture"
    limits = [
        Wavelengths("pairs", aperture_m / max(min_wavelengths, 1e-3), 0, across, ""),
        Wavelengths("wavefield", aperture_m, 2 * gap_m, "the aperture", "twice the widest spacing"),
    ]
    if len(xy) > 2:
        # Aliases come from the stations' spacing, which a large array's middle shows as well.
        central = np.argsort(np.linalg.norm(xy - xy.mean(axis=0), axis=1))[:RESPONSE_STATIONS]
        aliasing = array_response(xy[central]).aliasing
        lengths = 2 * np.pi / main_lobe(xy), 4 * np.pi / aliasing
        limits.append(Wavelengths("beams", *lengths, "the main lobe", "the response's side lobes"))
    return limits
