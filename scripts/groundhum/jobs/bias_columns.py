"""The predicted bias as columns of the two interference tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.interference.bias import REASONS, STRATEGIES, predict_bias
from groundhum.store.tables import Coded


def bias_columns(
    direct_m: NDArray[np.float64],
    offsets_m: NDArray[np.float64],
    sources: Mapping[str, Any],
    band: Sequence[float],
) -> dict[str, Any]:
    """Columns of shape (receivers, strategies). `sources` is the table of that name."""
    ratios, velocity = np.asarray(sources["amplitude_ratio"]), sources["velocity_m_s"][0]
    bias = predict_bias(direct_m, offsets_m, ratios, float(velocity), (band[0] + band[1]) / 2)
    return {
        "band_min_hz": band[0],
        "band_max_hz": band[1],
        "strategy": STRATEGIES,
        "bias_percent": np.column_stack([bias.percent[strategy] for strategy in STRATEGIES]),
        "reason": Coded(bias.reason[:, None], REASONS),
    }
