"""Each station's clock offset through time, from the shifts between neighbours."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.archive.channels import site_of
from groundhum.jobs.running import Job, run
from groundhum.monitoring.clock_network import REASONS, solve_offsets
from groundhum.motion.clock import ClockHistory
from groundhum.store.tables import Coded, create_table, read_batches, read_table


def main(job: Job) -> None:
    settings, (start, end) = job.params.settings, job.params.span
    period = settings["period_s"]
    times = np.arange(start - start % period, end, period)
    stations = read_table(job.input.stations, ["station", "long_name"]).to_pydict()
    names = stations["station"]
    pairs = read_shifts(job.input.parts, names, times, period)
    found = solve_offsets(len(names), *pairs, settings["tolerance"])
    middles = times + period / 2
    with create_table(job.output.table, "clock", {"clock": settings}) as append:
        append(
            **vars(found) | {"reason": Coded(found.reason, REASONS)},
            station=Coded(np.arange(len(names))[:, None], names),
            time=times,
            end=times + period,
            applied_s=[applied(job.params.applied, n, middles) for n in stations["long_name"]],
        )


def read_shifts(
    paths: Sequence[str], names: list[str], times: NDArray[np.float64], period: float
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The stations A and B of each pair, and its shifts and errors as (pairs, times)."""
    numbers = {name: number for number, name in enumerate(names)}
    series: dict[tuple[int, int], NDArray[np.float64]] = {}
    for path in paths:
        for batch in read_batches(path, ["station_a", "station_b", "time", "shift_s", "error_s"]):
            table = batch.to_pandas(use_threads=False)
            seconds = table.time.to_numpy("M8[us]").astype(np.int64) / 1e6
            spans = ((seconds - times[0]) / period + 1e-6).astype(int)
            values = table[["shift_s", "error_s"]].to_numpy()
            for (a, b), rows in table.groupby(["station_a", "station_b"]).indices.items():
                own = series.setdefault((numbers[a], numbers[b]), np.full((len(times), 2), np.nan))
                own[spans[rows]] = values[rows]
    ends = np.array(sorted(series), np.int64).reshape(-1, 2)
    stacked = np.array([series[pair] for pair in sorted(series)]).reshape(-1, len(times), 2)
    return ends[:, 0], ends[:, 1], stacked[..., 0], stacked[..., 1]


def applied(clocks: Mapping[str, Any], sensor: str, times: NDArray[Any]) -> NDArray[np.float64]:
    """The correction that `preprocess.clock` has already made."""
    history = clocks.get(sensor) or clocks.get(site_of(sensor))
    return ClockHistory(**history).offset_at(times) if history else np.zeros(len(times))


run(main, globals())
