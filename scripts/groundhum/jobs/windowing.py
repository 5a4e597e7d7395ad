"""Reading stored ground motion as windows, a day at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.correlation.windows import normalise, screen
from groundhum.losses import Loss
from groundhum.monitoring.steadiness import by_window
from groundhum.noise.stationarity import stationarity
from groundhum.store.motion import MotionFile
from groundhum.store.noise import StationSeries
from groundhum.timeline import WindowGrid, split_at_midnights, true_runs


@dataclass(frozen=True)
class Batch:
    """Windows, (axes, windows, samples), that always go into the same stack."""

    number: int
    start: float
    samples: NDArray[np.float32]
    usable: NDArray[np.bool_]


def daily_starts(motion: MotionFile, grid: WindowGrid, shift: int = 0) -> list[NDArray[np.int64]]:
    """The first samples of each day's windows. A window counts where its start plus `shift` is."""
    frame = motion.frame
    days = (
        grid.starts(max(first - shift, frame.stored_first), stop - shift, frame.stored_stop)
        for first, stop in split_at_midnights(frame.first, frame.stop, frame.sampling_rate)
    )
    return [starts for starts in days if len(starts)]


def read_windows(
    motion: MotionFile, station: int, grid: WindowGrid, starts: NDArray[np.int64]
) -> NDArray[np.float32]:
    """(axes, windows, samples), with NaN for missing data."""
    return grid.cut(motion.read(station, starts[0], starts[-1] + grid.length))


def window_times(days: list[NDArray[np.int64]], sampling_rate: float) -> NDArray[np.float64]:
    return np.concatenate([np.empty(0), *days], dtype=np.float64) / sampling_rate


class UnsteadyWindows:
    """The windows under `correlation.min_stationarity`. One with no coefficient is kept.

    `shapes` are the files of the motion's own block and of those before it.
    """

    def __init__(self, shapes: Sequence[Path | str], settings: Mapping[str, Any]) -> None:
        self._series, self._settings = StationSeries(shapes), settings["stationarity"]

    def among(self, name: str, starts: NDArray[np.float64], length_s: float) -> NDArray[np.bool_]:
        series = self._series
        if not len(series.times):
            return np.zeros(len(starts), bool)
        shapes = series.read("shape", series.stations.names.index(name))
        coefficients, _ = stationarity(shapes, self._settings["days"])
        found = by_window(series.times, coefficients, starts, length_s)
        return np.asarray(found < self._settings["least"])


def unsteady_windows(inputs: Any, settings: Mapping[str, Any]) -> UnsteadyWindows | None:
    """From a job's inputs, if its settings leave such windows out."""
    return UnsteadyWindows(inputs.shapes, settings) if "stationarity" in settings else None


def batches(
    motion: MotionFile,
    station: int,
    settings: Mapping[str, Any],
    losses: list[Loss],
    unsteady: UnsteadyWindows | None = None,
) -> Iterator[Batch]:
    """A station's screened and normalised windows. Those left out are added to `losses`."""
    grid, rate = WindowGrid(**settings["grid"]), motion.frame.sampling_rate
    reasons = {
        "incomplete": f"a window with under {settings['min_coverage']:.0%} of its data",
        "loud": "a window far louder than the rest of its day (correlation.max_amplitude)",
        "unsteady": "a window of non-stationary noise (correlation.min_stationarity)",
    }
    name, days = motion.stations.names[station], daily_starts(motion, grid)
    times = window_times(days, rate)
    unwanted = times[unsteady.among(name, times, grid.length / rate)] if unsteady else times[:0]
    for starts in days:
        windows = read_windows(motion, station, grid, starts)
        day = screen(windows, settings["min_coverage"], settings["max_amplitude"])
        left_out = day.usable & np.isin(starts / rate, unwanted)
        day.usable[left_out], day.samples[left_out] = False, 0
        faults = {"incomplete": day.incomplete, "loud": day.loud, "unsteady": left_out}
        for fault, reason in reasons.items():
            for first, stop in true_runs(np.asarray(faults[fault].any(axis=0))):
                start, end = starts[first] / rate, (starts[stop - 1] + grid.length) / rate
                losses.append(
                    Loss("window", f"not correlated: {reason}", name, start=start, end=end)
                )
        running = round(settings.get("running_mean", 0) * rate)
        samples = normalise(day.samples, settings["normalize"], running, settings.get("clip", 0))
        numbers = starts // round(settings["batch_s"] * rate)
        for number in np.unique(numbers).tolist():
            own = slice(*numbers.searchsorted([number, number + 1]))
            yield Batch(number, number * settings["batch_s"], samples[:, own], day.usable[:, own])
