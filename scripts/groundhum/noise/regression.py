"""Ridge regression of a daily series, judged on later days, and its Shapley values."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

Floats = NDArray[np.floating[Any]]

FEWEST_TRAINING_DAYS, FEWEST_VALIDATION_DAYS = 14, 7
# Per training day, on standardised drivers: 1 halves the weight of a lone driver.
PENALTIES = np.logspace(-3, 2, 11)
FOLDS = 4
# A model beats the mean if it removes this share of the squared error, with this confidence.
LEAST_SKILL, CONFIDENCE = 0.05, 0.975


@dataclass(frozen=True)
class LinearModel:
    """`weights` are per unit of each driver. A missing driver counts as its training mean."""

    mean: float
    driver_means: Floats
    weights: Floats

    def shapley_values(self, drivers: Floats) -> Floats:
        """What each driver adds to the mean, (days, drivers).

        A driver outside a coalition takes its training values. In a linear model its gain is then
        the same in every coalition, so no sum over them is needed.
        """
        return np.nan_to_num(drivers - self.driver_means) * self.weights

    def predict(self, drivers: Floats) -> Floats:
        return np.asarray(self.mean + self.shapley_values(drivers).sum(axis=1))


@dataclass(frozen=True)
class Validation:
    """A model of the first days, and its errors on the rest beside those of their mean.

    `skill` is the share of the mean's squared error that the model removes. `shares` is each
    driver's part of the mean absolute Shapley value over all days, NaN for one that is not used.
    """

    model: LinearModel
    penalty: float
    rms_error: float
    rms_error_of_mean: float
    skill: float
    skill_error: float
    beats_mean: bool
    shares: Floats


def training_days(days: int, validation_share: float) -> int:
    """How many of the days to train on. 0 if there are too few."""
    first = days - max(round(validation_share * days), FEWEST_VALIDATION_DAYS)
    return first if first >= FEWEST_TRAINING_DAYS else 0


def usable_drivers(drivers: Floats) -> NDArray[np.bool_]:
    """Those that vary, and are known on at least half of the days."""
    spread = np.fmax.reduce(drivers) - np.fmin.reduce(drivers)
    varies = spread > 1e-9 * np.fmax.reduce(np.abs(drivers))
    return np.asarray(varies & (np.isfinite(drivers).mean(axis=0) >= 0.5))


def fit_ridge(drivers: Floats, target: Floats, penalties: Floats) -> list[LinearModel]:
    """A model for each penalty. `drivers` is (days, drivers), and may hold NaN."""
    used = usable_drivers(drivers)
    means, scales = np.zeros(len(used)), np.full(len(used), np.inf)
    means[used], scales[used] = np.nanmean(drivers[:, used], 0), np.nanstd(drivers[:, used], 0)
    standard, mean = np.nan_to_num((drivers - means) / scales), float(target.mean())
    gram, moments = standard.T @ standard / len(target), standard.T @ (target - mean) / len(target)
    return [
        LinearModel(mean, means, np.linalg.solve(gram + p * np.eye(len(used)), moments) / scales)
        for p in penalties
    ]


def validate(drivers: Floats, target: Floats, training: int) -> Validation:
    """Days are in order of time. Nothing after the first `training` has a say in the model."""
    penalty = _choose_penalty(drivers[:training], target[:training])
    (model,) = fit_ridge(drivers[:training], target[:training], np.array([penalty]))
    errors = (model.predict(drivers[training:]) - target[training:]) ** 2
    plain = (model.mean - target[training:]) ** 2
    ratio = float(errors.mean() / (plain.mean() or math.nan))
    # Each day's pull on that ratio, whose two means vary together.
    pulls = (errors - ratio * plain) / (plain.mean() or math.nan)
    independent = _independent_days(pulls)
    skill, error = 1 - ratio, float(pulls.std(ddof=1) / math.sqrt(independent))
    sizes = np.abs(model.shapley_values(drivers)).mean(axis=0)
    return Validation(
        model,
        penalty,
        math.sqrt(errors.mean()),
        math.sqrt(plain.mean()),
        skill,
        error,
        bool(skill > max(LEAST_SKILL, stdtrit(independent - 1, CONFIDENCE) * error)),
        np.where(usable_drivers(drivers[:training]), sizes / (sizes.sum() or math.nan), np.nan),
    )


def _choose_penalty(drivers: Floats, target: Floats) -> float:
    """The best at predicting each part of the later half from all the days before that part."""
    errors = np.zeros(len(PENALTIES))
    for fold in np.array_split(np.arange(len(target) // 2, len(target)), FOLDS):
        models = fit_ridge(drivers[: fold[0]], target[: fold[0]], PENALTIES)
        errors += [np.sum((model.predict(drivers[fold]) - target[fold]) ** 2) for model in models]
    return float(PENALTIES[errors.argmin()])


def _independent_days(series: Floats) -> float:
    """Weather lasts, so a run of days says less than their number would suggest."""
    centred = series - series.mean()
    power = centred @ centred
    memory = max(0.0, centred[1:] @ centred[:-1] / power) if power > 0 else 0.0
    return max(2.0, len(series) * (1 - memory) / (1 + memory))
