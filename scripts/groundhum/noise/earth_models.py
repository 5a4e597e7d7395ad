"""Peterson's new low and high noise models (USGS Open-File Report 93-322), as ground velocity."""

import numpy as np
from numpy.typing import NDArray

# From each period (s) to the next, acceleration in dB re 1 (m/s²)²/Hz is a + b log10(period).
_LOW = (
    (0.1, -162.36, 5.64),
    (0.17, -166.70, 0.0),
    (0.4, -170.00, -8.30),
    (0.8, -166.40, 28.90),
    (1.24, -168.60, 52.48),
    (2.4, -159.98, 29.81),
    (4.3, -141.10, 0.0),
    (5.0, -71.36, -99.77),
    (6.0, -97.26, -66.49),
    (10.0, -132.18, -31.57),
    (12.0, -205.27, 36.16),
    (15.6, -37.65, -104.33),
    (21.9, -114.37, -47.10),
    (31.6, -160.58, -16.28),
    (45.0, -187.50, 0.0),
    (70.0, -216.47, 15.70),
    (101.0, -185.00, 0.0),
    (154.0, -168.34, -7.61),
    (328.0, -217.43, 11.90),
    (600.0, -258.28, 26.60),
    (10_000.0, -346.88, 48.75),
)
_HIGH = (
    (0.1, -108.73, -17.23),
    (0.22, -150.34, -80.50),
    (0.32, -122.31, -23.87),
    (0.8, -116.85, 32.51),
    (3.8, -108.48, 18.08),
    (4.6, -74.66, -32.95),
    (6.3, 0.66, -127.18),
    (7.9, -93.37, -22.42),
    (15.4, 73.54, -162.98),
    (20.0, -151.52, 10.01),
    (354.8, -206.66, 31.63),
)
SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 0.1, 100_000.0


def noise_models(frequencies: NDArray[np.float64]) -> NDArray[np.float64]:
    """The low and the high model, (2, frequencies), in dB re 1 (m/s)²/Hz. NaN over 10 Hz."""
    periods = 1 / frequencies
    acceleration = []
    for model in _LOW, _HIGH:
        starts, a, b = np.transpose(model)
        piece = starts.searchsorted(periods, side="right") - 1
        acceleration.append(a[piece] + b[piece] * np.log10(periods))
    velocity = np.array(acceleration) - 20 * np.log10(2 * np.pi * frequencies)
    return np.where(
        (periods >= SHORTEST_PERIOD_S) & (periods <= LONGEST_PERIOD_S), velocity, np.nan
    )
