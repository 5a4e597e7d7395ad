"""Green's functions of uneven ground, by finite differences. It shares no code with groundhum."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


def checkerboard(x, y, square_m):
    return np.sin(np.pi * x / square_m) * np.sin(np.pi * y / square_m)


def greens_functions(velocity_at, stations, frequency, half_side_m, step_m, attenuation_per_m=0.0):
    """(stations, stations): the wave at each from a point source at each, as exp(-ikr).

    The stencil has nine points and is of fourth order, with an absorbing border 30 cells wide.
    Stations are moved to the nearest node, so they should lie on multiples of the step.
    """
    axis = np.arange(-(half := round(half_side_m / step_m) + 30), half + 1) * step_m
    x, y = np.meshgrid(axis, axis)
    depth = np.maximum(np.maximum(np.abs(x), np.abs(y)) - half_side_m, 0) / (30 * step_m)
    k = 2 * np.pi * frequency / velocity_at(x, y)
    k = (k - 1j * (attenuation_per_m + 0.8 * k * depth**2)).ravel()
    second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (len(axis),) * 2) / step_m**2
    laplacian = sparse.kronsum(second, second)
    mass = sparse.identity(len(k)) + step_m**2 / 12 * laplacian
    operator = laplacian + step_m**2 / 6 * sparse.kron(second, second) + mass @ sparse.diags(k**2)
    column, row = np.rint(stations.T / step_m).astype(int) + half
    nodes = row * len(axis) + column
    sources = mass.tocsc()[:, nodes].toarray().astype(complex)
    # A point source gives (i / 4) H0(kr), of the second kind. The factor is taken out.
    return splu(operator.tocsc()).solve(sources)[nodes] / step_m**2 / 0.25j
