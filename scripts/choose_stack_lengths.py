"""Each station's mean convergence, and the days that it needs for a coefficient or a precision."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from groundhum.jobs.coda_windows import bands_and_codas
from groundhum.jobs.convergence_curves import counts_in
from groundhum.jobs.running import Job, run, with_progress
from groundhum.monitoring.convergence import days_for_coefficient, days_for_precision
from groundhum.monitoring.stretching import noise_factor
from groundhum.store.station_sums import gather
from groundhum.store.tables import Coded, create_table
from groundhum.times import DAY

REASONS = (
    "",
    "there is no curve: see the table convergence",
    "no stack shorter than the season reaches this coefficient",
    "no signal in the coda repeats from day to day",
)
NO_CURVE, NOT_REACHED, NO_SIGNAL = 1, 2, 3


def main(job: Job) -> None:
    settings, lineage = job.params.settings, {"stack_length": job.params.settings}
    series = list(product(settings["seasons"].items(), bands_and_codas(settings)))
    with (
        create_table(job.output.curves, "convergence_station", lineage) as append_curves,
        create_table(job.output.days, "convergence_days", lineage) as append_days,
        create_table(job.output.lengths, "stack_length", lineage) as append_lengths,
    ):
        for number, ((name, season), chosen) in enumerate(with_progress(series, "series")):
            counts = counts_in(season, settings["counts"])
            for found in gather(job.input.sums, number):
                keys = chosen.columns | {"season": name, "component": found.component}
                keys["correlations"] = found.correlations
                keys["station"] = Coded(np.arange(len(found.stations))[:, None], found.stations)
                pairs, *sums, silent = found.sums[..., : len(counts)]
                curves, scale, ratio, precision = sums / np.where(pairs > 0, pairs, np.nan)
                reason = np.select([pairs > 0, silent > 0], [0, NO_SIGNAL], NO_CURVE)
                values = {"coefficient": curves, "dvv_error_percent": noise_factor(curves) * scale}
                append_curves(
                    **keys, **values, days=counts, pairs=pairs, reason=Coded(reason, REASONS)
                )
                of_one_day = reason[:, :1]
                wanted = settings["coefficients"]
                append_days(**keys, **_days(counts, curves, scale[:, :1], of_one_day, wanted))
                lengths = _lengths(ratio[:, :1], precision[:, :1], of_one_day, settings)
                append_lengths(**keys, **lengths)


def _days(
    counts: np.ndarray,
    curves: np.ndarray,
    scale: np.ndarray,
    reason: np.ndarray,
    wanted: list[float],
) -> dict[str, Any]:
    days = np.stack([days_for_coefficient(counts, curves, value) for value in wanted], axis=1)
    reason = np.select([reason > 0, np.isnan(days)], [reason, NOT_REACHED])
    return {
        "coefficient": wanted,
        "days": days,
        "dvv_error_percent": noise_factor(np.array(wanted)) * scale,
        "reason": Coded(reason, REASONS),
    }


def _lengths(
    ratio: np.ndarray, precision: np.ndarray, reason: np.ndarray, settings: Mapping[str, Any]
) -> dict[str, Any]:
    error, step = np.where(precision > 0, precision, np.nan) ** -0.5, settings["period_s"] / DAY
    days = days_for_precision(error, ratio, settings["precision_percent"])
    return {
        "precision_percent": settings["precision_percent"],
        "days": np.ceil(days / step) * step,
        "daily_error_percent": error,
        "signal_to_noise": ratio,
        "reason": Coded(reason, REASONS),
    }


run(main, globals())
