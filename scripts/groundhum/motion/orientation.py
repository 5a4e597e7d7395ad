"""From a sensor's own axes to up, north and east."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# An axis within a degree of vertical or horizontal is taken as exactly so.
TOLERANCE = math.sin(math.radians(1))
_BY_LETTER = {"Z": (0.0, -90.0), "": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


def axis_of(letter: str, azimuth: float, dip: float) -> NDArray[np.float64] | None:
    """The unit vector (up, north, east) along which a channel reads positive, if it is known.

    Azimuth and dip are in degrees, as in SEED: dip -90 is up. The channel's orientation letter
    fills in for what the metadata lacks, and overrules a "vertical" that is given as level.
    """
    usual_azimuth, usual_dip = _BY_LETTER.get(letter, (math.nan, 0.0))
    if math.isnan(dip) or (usual_dip == -90 and dip == 0):
        dip = usual_dip
    if abs(math.cos(math.radians(dip))) < TOLERANCE:
        return np.array([-math.copysign(1, dip), 0, 0])
    azimuth = usual_azimuth if math.isnan(azimuth) else azimuth
    if math.isnan(azimuth):
        return None
    turn, tilt = math.radians(azimuth), math.radians(dip)
    if abs(math.sin(tilt)) < TOLERANCE:
        tilt = 0
    level = math.cos(tilt)
    return np.array([-math.sin(tilt), level * math.cos(turn), level * math.sin(turn)])


def unmixing(axes: Sequence[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Weights, (3, channels), that give up, north and east. Rows that cannot be had are NaN.

    A channel that a component does not need has weight exactly zero, so its gaps cost nothing.
    """
    weights = np.full((3, len(axes)), np.nan)
    vertical = [index for index, axis in enumerate(axes) if abs(axis[0]) == 1][:1]
    level = [index for index, axis in enumerate(axes) if axis[0] == 0][:2]
    for components, channels in ([0, 1, 2], [0, 1, 2]), ([0], vertical), ([1, 2], level):
        if len(channels) != len(components) or len(axes) < len(channels):
            continue
        mixing = np.array([axes[channel][components] for channel in channels])
        if abs(np.linalg.det(mixing)) > 0.5:
            weights[components] = 0
            weights[np.ix_(components, channels)] = np.linalg.inv(mixing)
    return weights
