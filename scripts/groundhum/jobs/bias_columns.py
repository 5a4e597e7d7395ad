"""The predicted bias as columns of the two interference tables."""

from typing import Any

import numpy as np

from groundhum.interference.bias import REASONS, STRATEGIES, predict_bias
from groundhum.interference.geometry import Pairs
from groundhum.interference.model import WaveModel
from groundhum.store.tables import Coded


def bias_columns(model: WaveModel, pairs: Pairs) -> dict[str, Any]:
    """Columns of shape (pairs, strategies)."""
    bias = predict_bias(model, pairs)
    return {
        "band_min_hz": model.band[0],
        "band_max_hz": model.band[1],
        "strategy": STRATEGIES,
        "bias_percent": np.column_stack([bias.percent[strategy] for strategy in STRATEGIES]),
        "reason": Coded(bias.reason[:, None], REASONS),
    }
