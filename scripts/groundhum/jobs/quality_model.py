"""One station's model of quality, as columns of the three tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from groundhum.jobs.quality_series import DailySeries
from groundhum.noise import regression

Columns = dict[str, Any]
SCORES = ("penalty", "rms_error", "rms_error_of_mean", "skill", "skill_error")
NO_QUALITY = "no window was correlated on this day, or none on any other"
TOO_FEW_DAYS = (
    f"a model needs {regression.FEWEST_TRAINING_DAYS} days of correlations to train on, and "
    f"{regression.FEWEST_VALIDATION_DAYS} later ones to be judged on"
)
NO_BETTER = "the model is no better than the mean"
UNUSABLE = "it is constant over the training days, or known on under half of them"


def model_columns(
    series: DailySeries, names: Sequence[str], validation_share: float
) -> tuple[Columns, Columns, Columns]:
    """Those of `quality`, `quality_models` and `quality_drivers`, less the station and time."""
    known = np.isfinite(series.quality)
    drivers, days = series.drivers[known], int(known.sum())
    training = regression.training_days(days, validation_share)
    predicted, roles = np.full(len(known), np.nan), np.full(len(known), "", object)
    shares, weights = np.full((2, len(names)), np.nan)
    scores, beats_mean, verdict = dict.fromkeys(SCORES, np.nan), False, TOO_FEW_DAYS
    if training:
        found = regression.validate(drivers, series.quality[known], training)
        predicted[known] = found.model.predict(drivers)
        roles[known] = ["training"] * training + ["validation"] * (days - training)
        shares, weights = (
            found.shares,
            np.where(np.isnan(found.shares), np.nan, found.model.weights),
        )
        scores, beats_mean = {name: getattr(found, name) for name in SCORES}, found.beats_mean
        verdict = "" if beats_mean else NO_BETTER
    daily = {
        "quality": series.quality,
        "predicted_quality": predicted,
        "role": list(roles),
        "pairs": series.pairs,
        "reason": ["" if day else NO_QUALITY for day in known],
    }
    model = {
        **scores,
        "training_days": training,
        "validation_days": days - training if training else 0,
        "beats_mean": beats_mean,
        "reason": "" if training else TOO_FEW_DAYS,
    }
    used = np.isfinite(shares)
    ranked = {
        "driver": list(names),
        "rank": np.where(used, np.argsort(np.argsort(-shares)) + 1, 0),
        "share_percent": 100 * shares,
        "weight": weights,
        "days": np.isfinite(drivers).sum(axis=0),
        "selected": used & beats_mean,
        "reason": [UNUSABLE if training and not one else verdict for one in used],
    }
    return daily, model, ranked
