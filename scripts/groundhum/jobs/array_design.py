"""The rows of the tables on an array's design. Stations are at distinct places, (n, 2) in m."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from groundhum.arrays.design import UNKNOWNS, Information, best_sites
from groundhum.arrays.usable_band import usable_wavelengths
from groundhum.geometry import MapPlane
from groundhum.store.places import place_columns, positions_given

# The information of a larger array is that of this many of its stations, spread over it.
MOST_STATIONS = 48
Rows = list[dict[str, Any]]


def band_rows(xy: np.ndarray, settings: Mapping[str, Any]) -> Rows:
    rows = []
    for limits in usable_wavelengths(xy, settings["min_wavelengths"]) if len(xy) > 1 else ():
        for velocity in settings["velocities"]:
            low, high, limit = limits.band(velocity, settings["sampling_rate"])
            band = {"band_min_hz": low, "band_max_hz": high, "usable": low < high}
            lengths = {"longest_wave_m": limits.longest_m, "shortest_wave_m": limits.shortest_m}
            keys = {"method": limits.method, "velocity_m_s": velocity}
            rows.append(
                keys | band | lengths | {"low_limit": limits.long_limit, "high_limit": limit}
            )
    return rows


def site_choice(
    xy: np.ndarray,
    candidates: Sequence[Mapping[str, Any]],
    plane: MapPlane,
    settings: Mapping[str, Any],
) -> tuple[Rows, Rows]:
    """The rows of `design_sources` and of `design_errors`."""
    if not candidates or len(xy) < 2:
        return [], []
    positions = positions_given(candidates, plane.geographic)
    velocity = np.sqrt(settings["velocities"][0] * settings["velocities"][-1])
    wavenumbers = [2 * np.pi * frequency / velocity for frequency in settings["frequencies"]]
    information = Information(
        _spread(xy), plane.to_xy(positions), wavenumbers, settings["source_reach"]
    )
    chosen, places = best_sites(information, settings["sources"]), place_columns(positions, plane)
    ambient = information.worth([])

    def shrink(sites: Sequence[int]) -> float:
        return float(np.exp((ambient - information.worth(sites)) / (2 * len(UNKNOWNS))))

    sites = [
        {
            "name": site["name"] or f"site {n + 1}",
            "chosen": n in chosen,
            "error_ratio_alone": shrink([n]),
        }
        | {column: values[n] for column, values in places.items()}
        for n, site in enumerate(candidates)
    ]
    before, after = (
        np.sqrt(np.diag(np.linalg.inv(information.matrix(own) + 1e-6 * np.eye(len(UNKNOWNS)))))
        for own in ([], chosen)
    )
    ratios = {"all": shrink(chosen), **dict(zip(UNKNOWNS, after / before, strict=True))}
    return sites, [{"unknown": name, "error_ratio": ratio} for name, ratio in ratios.items()]


def _spread(xy: np.ndarray) -> np.ndarray:
    """Each next station is the furthest from those before it."""
    chosen, gaps_m = [0], np.full(len(xy), np.inf)
    while len(chosen) < min(len(xy), MOST_STATIONS):
        gaps_m = np.minimum(gaps_m, np.linalg.norm(xy - xy[chosen[-1]], axis=1))
        chosen.append(int(gaps_m.argmax()))
    return xy[chosen]
