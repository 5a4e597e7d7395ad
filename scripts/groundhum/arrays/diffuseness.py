"""How much of a record's coherency is that of waves from all sides."""

import numpy as np


def diffuse_share(folds: np.ndarray, power: np.ndarray, model: np.ndarray) -> float:
    """The share of the coherent energy that a model of offset alone explains, from 0 to 1.

    `folds` is complex, (folds, sectors, offsets), `power` (sectors, offsets). Noise from one side
    leaves an imaginary part, and makes the sectors differ. Products of different folds keep the
    random noise out.
    """
    parts = len(folds) * folds / np.maximum(power, 1e-30)

    def energy(values: np.ndarray) -> float:
        mixed = np.abs(values.sum(axis=0)) ** 2 - np.sum(np.abs(values) ** 2, axis=0)
        return float(np.sum(power * mixed))

    return (
        float(np.clip(1 - energy(parts - model) / energy(parts), 0, 1))
        if energy(parts) > 0
        else np.nan
    )
