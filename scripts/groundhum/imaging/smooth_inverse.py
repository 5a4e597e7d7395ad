"""Regularised least squares for a smooth field on a map's cells.

The field is a sum of cosines whose variance falls with their wavenumber. One eigendecomposition
then gives the solution, its errors and its cross-validation score for every damping.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

MOST_MODES = 2500
# The field's correlation length, as a share of the map's longer side.
CORRELATION_LENGTH = 0.05
# The mean may be this many times larger than any other cosine, which leaves it all but free.
MEAN_SIZE = 30
# Plain cross-validation follows the noise too often. Each degree of freedom counts this much.
GCV_INFLATION = 1.4
# The data rule out a field that lowers twice their log-likelihood by this much: one sigma.
RULED_OUT = 1.0


def cosine_modes(shape: tuple[int, int]) -> np.ndarray:
    """(cells, modes): cosines, each as large as it is expected to be against the others."""
    wavenumbers = [np.pi * np.arange(n) / n for n in shape]
    length = CORRELATION_LENGTH * max(shape)
    size = 1 / (1 + length**2 * (wavenumbers[0][:, None] ** 2 + wavenumbers[1] ** 2))
    size[0, 0] = MEAN_SIZE
    north, east = np.unravel_index(np.argsort(-size, axis=None)[:MOST_MODES], shape)
    along_y, along_x = (np.cos(np.outer(np.arange(len(k)) + 0.5, k)) for k in wavenumbers)
    modes = along_y[:, None, north] * (along_x[:, east] * size[north, east])
    return modes.reshape(-1, len(north))


def normal_matrix(kernel: sparse.csr_array, modes: np.ndarray) -> np.ndarray:
    """G'G, (modes, modes), where G is the `kernel` (data, cells) times the modes."""
    if kernel.shape[0] < 2 * len(modes):
        design = kernel @ modes
        return design.T @ design
    return modes.T @ ((kernel.T.tocsr() @ kernel).toarray() @ modes)


@dataclass(frozen=True)
class Solution:
    """`field` is by cell, and `projections` are G'd in the eigenbasis of G'G."""

    field: np.ndarray
    projections: np.ndarray
    damping: float
    noise_variance: float
    effective_parameters: float


class SmoothInverse:
    """For a `kernel` (data, cells) whose rows are divided by the data's uncertainties.

    Only the `kept` data are used, and `normal` is the normal matrix of those.
    """

    def __init__(
        self, kernel: sparse.csr_array, kept: np.ndarray, modes: np.ndarray, normal: np.ndarray
    ) -> None:
        eigenvalues, self._vectors = linalg.eigh(normal, driver="evd")
        self._eigenvalues = np.maximum(eigenvalues, 0)
        self._kernel, self._kept, self._modes = kernel, kept.copy(), modes
        # From strong to weak. The largest eigenvalue is the mean's, and sets no scale.
        self._dampings = self._eigenvalues[-2] * np.geomspace(1e2, 1e-9, 111)

    def solve(self, data: np.ndarray, damping: float | None = None) -> Solution:
        """By default, with the damping that generalised cross-validation likes best."""
        count, data = self._kept.sum(), data * self._kept
        projections = self._vectors.T @ (self._modes.T @ (self._kernel.T @ data))
        dampings = self._dampings if damping is None else np.array([damping])
        # In the eigenbasis of G'G, damping scales each component by a filter factor.
        gains = 1 / (self._eigenvalues + dampings[:, None])
        filter_factors = self._eigenvalues * gains
        effective_parameters = filter_factors.sum(axis=1)
        explained = (gains * (2 - filter_factors)) @ projections**2
        residual_sum_of_squares = np.maximum(data @ data - explained, 1e-12)
        spare = count - GCV_INFLATION * effective_parameters
        gcv_score = residual_sum_of_squares / np.maximum(spare, 1e-9) ** 2
        best = np.where(spare > 0.1 * count, gcv_score, np.inf).argmin()
        return Solution(
            field=self._modes @ (self._vectors @ (gains[best] * projections)),
            projections=projections,
            damping=dampings[best],
            noise_variance=residual_sum_of_squares[best]
            / max(count - effective_parameters[best], 1),
            effective_parameters=float(effective_parameters[best]),
        )

    def errors(self, solution: Solution, least_noise_variance: float) -> np.ndarray:
        """By cell, the standard error from the data's noise and from what the damping leaves out.

        Where the data ask for a flat field, the true one need not be flat. It is taken to be as
        strong as they allow.
        """
        noise_variance = max(solution.noise_variance, least_noise_variance)
        field_variance = max(
            solution.noise_variance / solution.damping,
            self._strongest_field(solution.projections, noise_variance),
        )
        gains = 1 / (self._eigenvalues + solution.damping)
        from_noise = noise_variance * self._eigenvalues * gains**2
        unresolved = field_variance * (solution.damping * gains) ** 2
        spread = (self._vectors * np.sqrt(from_noise + unresolved)).astype(np.float32)
        return np.linalg.norm(self._modes.astype(np.float32) @ spread, axis=1)

    def _strongest_field(self, projections: np.ndarray, noise_variance: float) -> float:
        """The largest variance of the cosines that the data's marginal likelihood allows."""
        eigenvalues, dampings = self._eigenvalues[:-1], self._dampings[:, None]
        complexity = np.log1p(eigenvalues / dampings).sum(axis=1)
        explained = (projections[:-1] ** 2 / (eigenvalues + dampings)).sum(axis=1)
        deviance = complexity - explained / noise_variance
        return noise_variance / self._dampings[deviance <= deviance.min() + RULED_OUT].min()
