"""Convergence of some rows of a tile, and what is added up over pairs for each station."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from groundhum.jobs.checked_tile import LEFT_OUT, CheckedTile
from groundhum.jobs.coda_windows import (
    TOO_SHORT,
    CodaWindows,
    bands_and_codas,
    is_symmetric,
    reference_times,
)
from groundhum.jobs.pair_columns import pair_columns
from groundhum.monitoring import convergence, spans
from groundhum.monitoring.stretching import error_scale_percent, noise_factor
from groundhum.store.tables import Coded
from groundhum.times import DAY

REASONS = (
    "",
    TOO_SHORT,
    "the season has too few days with data: a stack must be shorter than its reference",
    "no signal in the coda repeats from day to day",
    LEFT_OUT,
)
NO_CODA, TOO_FEW_DAYS, NO_SIGNAL, CHECKED_OUT = 1, 2, 3, 4
# The count of selected curves, then their coefficients, error scales, signal to noise and
# 1 / error^2; and the count of curves with no signal.
TERMS = 6


def days_of(season: list[float]) -> np.ndarray:
    """The midnight that begins each day of a season."""
    return np.arange(season[0] // DAY * DAY, season[1], DAY)


def counts_in(season: list[float], counts: list[int]) -> np.ndarray:
    """The stack lengths that are shorter than the season. There is always the first."""
    return np.array([n for n in counts if n < len(days_of(season))] or counts[:1])


def measure_rows(
    tile: CheckedTile, chosen: slice, settings: Mapping[str, Any]
) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    """Columns of the table `convergence` and terms (rows, TERMS, all counts).

    They come season by season, and within each in the order of `bands_and_codas`.
    """
    rows, kept_windows = tile.rows[chosen], tile.windows(chosen)
    weighted = spans.times_windows(tile.correlations(chosen), kept_windows)
    sides, rate = np.where(is_symmetric(rows), 1, 2), tile.lags.sampling_rate
    reference = weighted[:, reference_times(tile.times, settings)]
    chosen_windows = [
        (window, CodaWindows(rows, tile.lags, reference, window, settings))
        for window in bands_and_codas(settings)
    ]
    for name, season in settings["seasons"].items():
        midnights, counts = days_of(season), counts_in(season, settings["counts"])
        days = np.clip(midnights[:, None] + [0, DAY], *season)
        members = spans.span_members(tile.times, settings["period_s"], days)
        daily, windows = spans.add_up(members, weighted), spans.add_up(members, kept_windows)
        orders = convergence.draw_orders(len(days), settings["draws"], settings["seed"])
        recorded = windows + spans.add_up(members, tile.left_out(chosen).astype(int))
        had_enough = counts < np.count_nonzero(recorded, axis=1)[:, None]
        was_cut = had_enough & (counts >= np.count_nonzero(windows, axis=1)[:, None])
        for window, codas in chosen_windows:
            coefficient = np.full((len(rows), len(counts)), np.nan)
            ratio, scale = np.full((2, len(rows), 1), np.nan)
            for alike, coda in codas:
                found = convergence.measure_convergence(
                    *(daily[alike], windows[alike], rate, window.band, coda),
                    *(counts, orders, sides[alike]),
                )
                coefficient[alike], ratio[alike, 0] = found.coefficient, found.signal_to_noise
                scale[alike, 0] = error_scale_percent(window.band, coda, sides[alike])
            keys = pair_columns(rows) | codas.columns | {"season": name}
            keys["reference_days"] = np.count_nonzero(windows, axis=1)[:, None]
            terms = np.zeros((len(rows), TERMS, len(settings["counts"])))
            terms[..., : len(counts)] = _terms(coefficient, ratio, scale)
            yield keys | _columns(counts, coefficient, ratio, scale, was_cut), terms


def _columns(
    counts: np.ndarray,
    coefficient: np.ndarray,
    ratio: np.ndarray,
    scale: np.ndarray,
    was_cut: np.ndarray,
) -> dict[str, Any]:
    """`was_cut` marks the stacks for which the season had enough days until the checks."""
    reason = np.select(
        [np.isnan(scale), was_cut, np.isnan(coefficient), ratio == 0],
        [NO_CODA, CHECKED_OUT, TOO_FEW_DAYS, NO_SIGNAL],
    )
    return {
        "days": counts,
        "coefficient": coefficient,
        "dvv_error_percent": noise_factor(coefficient) * scale,
        "signal_to_noise": ratio,
        "expected_error_percent": convergence.daily_error_percent(ratio, scale) / np.sqrt(counts),
        "reason": Coded(reason, REASONS),
    }


def _terms(coefficient: np.ndarray, ratio: np.ndarray, scale: np.ndarray) -> np.ndarray:
    precision = convergence.daily_error_percent(ratio, scale) ** -2.0
    terms = np.stack(np.broadcast_arrays(1, coefficient, scale, ratio, precision), axis=1)
    is_known = np.isfinite(coefficient)[:, None]
    has_signal = np.broadcast_to(ratio[..., None] > 0, is_known.shape)
    return np.concatenate([np.nan_to_num(terms) * has_signal, ~has_signal], axis=1) * is_known
