"""Component pairs such as ZZ or RT, as combinations of up, north and east."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def axes_needed(components: Sequence[str]) -> str:
    """The axes of ground motion behind these component pairs: "Z" or "ZNE"."""
    return "Z" if set("".join(components)) <= {"Z"} else "ZNE"


def at_one_station(components: Sequence[str]) -> list[str]:
    """Those that exist for a station with itself, where nothing is radial or transverse."""
    return [component for component in components if set(component) <= set("ZNE")]


def axis_weights(letter: str, azimuth: NDArray[np.float64], axes: str) -> NDArray[np.float32]:
    """The share of each axis in one component, (pairs, axes).

    `azimuth` is the direction of travel from A to B at the station concerned, in degrees. Radial
    points that way at both ends, and transverse is 90 degrees clockwise from it.
    """
    weights = np.zeros((len(azimuth), len(axes)), np.float32)
    if letter in "ZNE":
        weights[:, axes.index(letter)] = 1
    else:
        angle = np.radians(azimuth + (90 if letter == "T" else 0))
        weights[:, 1], weights[:, 2] = np.cos(angle), np.sin(angle)
    return weights


def seen_from_b(component: str) -> tuple[str, int]:
    """The component of (A, B) that, reversed in lag and times this sign, is this one of (B, A)."""
    return component[::-1], (-1) ** sum(letter in "RT" for letter in component)
