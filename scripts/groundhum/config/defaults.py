"""Defaults that adapt to the array and to the keys that were given.

They move in coarse steps, so that one more station or day seldom changes a setting, which would
redo finished work.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from groundhum.config.schema import Config
from groundhum.config.values import period_of
from groundhum.times import DAY, span_of

RATES = (5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0, 250.0, 500.0, 1000.0)
WINDOWS = (5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1200.0, 1800.0, 3600.0)
LAGS = (1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 200.0, 300.0, 600.0, 1200.0)
FEWEST_WINDOWS = 10
FEWEST_PERIODS = 10
PERIODS_IN_LAGS = 3
TOP_SHARE_OF_RATE = 0.4
SMOOTHED_BINS = 20


@dataclass(frozen=True)
class ArrayFacts:
    """What is known before any job runs. The spacing is the median distance to a neighbour."""

    stations: Sequence[str]
    geographic: bool
    spacing_m: float
    aperture_m: float
    has_responses: bool
    data_rate: float | None = None
    data_max_lag: float | None = None
    in_line: bool = False
    data_masters: Sequence[str] = ()
    data_one_sided: bool = False
    data_band: tuple[float, float] | None = None


@dataclass(frozen=True)
class _Scale:
    """What suits arrays up to a station spacing."""

    spacing_m: float
    sampling_rate: float
    lowest_hz: float
    coda_s: float


_SCALES = (
    _Scale(100, 50.0, 0.5, 2),
    _Scale(1000, 20.0, 0.2, 15),
    _Scale(20_000, 5.0, 0.05, 60),
    _Scale(math.inf, 5.0, 0.02, 60),
)


def velocity_range(facts: ArrayFacts) -> tuple[float, float]:
    """Wide bounds on surface waves: soil under small arrays, basins, and the crust."""
    if facts.aperture_m < 1000 or facts.spacing_m < 100:
        return 80.0, 2000.0
    return (250.0, 4000.0) if facts.aperture_m < 50_000 else (1500.0, 5000.0)


def signal_band(config: Config) -> tuple[float, float]:
    """The band in which cross-correlations hold signal."""
    return config.correlation.whiten or config.preprocess.band


def usual_octave(config: Config) -> tuple[float, float]:
    """A band well inside that of the correlations: from a quarter to a half of its top."""
    low, high = signal_band(config)
    return (high / 4, high / 2) if high >= 4 * low else (low, min(high, 2 * low))


def frequencies_within(band: tuple[float, float], per_octave: int) -> list[float]:
    """Steps of an octave through 1 Hz, clear of the band's edges. There is at least one."""
    first = math.ceil(per_octave * math.log2(1.2 * band[0]))
    last = math.floor(per_octave * math.log2(0.85 * band[1]))
    steps = [rounded(2 ** (step / per_octave)) for step in range(first, last + 1)]
    return steps or [rounded(math.sqrt(band[0] * band[1]))]


def frequencies_for_spacing(
    config: Config, facts: ArrayFacts, velocities: tuple[float, float], per_octave: int
) -> list[float]:
    """Those of the band at which a wave of a middling velocity is a spacing long or more."""
    every = frequencies_within(config.preprocess.band, per_octave)
    highest = math.sqrt(velocities[0] * velocities[1]) / facts.spacing_m
    return [frequency for frequency in every if frequency <= highest] or every[:1]


def fill_shared_defaults(
    config: Config, facts: ArrayFacts, frequencies: Sequence[float], longest_lag: float
) -> None:
    """Fill in what all products build on, so as to hold the frequencies and lag that they name."""
    scale = next(scale for scale in _SCALES if facts.spacing_m < scale.spacing_m)
    window = step_down(WINDOWS, run_length(config) / FEWEST_WINDOWS)
    _fill_preprocess(config, facts, scale, window, frequencies)
    window = max(window, step_up(WINDOWS, FEWEST_PERIODS / config.preprocess.band[1]))
    config.psd.adapt("window", run_length(config, window))
    _fill_correlation(config, facts, scale, window, 1.1 * longest_lag)
    rate = config.preprocess.sampling_rate
    config.jobs.adapt("stations_per_group", 128 if rate <= 25 else 64)
    config.jobs.adapt("days_per_block", 16 if rate <= 5 else 8 if rate <= 25 else 2)


def run_length(config: Config, at_most: float = math.inf) -> float:
    """In s, since no window is longer than the run."""
    if not (config.data.start and config.data.end):
        return at_most
    start, end = span_of(config.data.start, config.data.end)
    return min(at_most, end - start)


def _fill_preprocess(
    config: Config, facts: ArrayFacts, scale: _Scale, window: float, named: Sequence[float]
) -> None:
    preprocess = config.preprocess
    wanted = list(preprocess.band or named)
    rate = max(scale.sampling_rate, step_up(RATES, max(wanted, default=0) / TOP_SHARE_OF_RATE))
    if config.data.correlations and facts.data_rate:
        preprocess.sampling_rate = facts.data_rate
    preprocess.adapt("sampling_rate", min(rate, facts.data_rate or math.inf))
    rate = min(preprocess.sampling_rate, facts.data_rate or math.inf)
    low = max(min(scale.lowest_hz, rate / 100), FEWEST_WINDOWS / window)
    high = TOP_SHARE_OF_RATE * rate
    if facts.data_band and facts.data_max_lag:
        # Imported stacks show their own band, as far as their lags hold a few periods of it.
        high = min(high, facts.data_band[1])
        low = max(facts.data_band[0], rounded(PERIODS_IN_LAGS / facts.data_max_lag))
    wanted = [frequency for frequency in wanted if frequency <= rate / 2]
    preprocess.adapt("band", (min([low, high / 4, *wanted]), max([high, *wanted])))
    preprocess.adapt("response", "velocity" if facts.has_responses else "none")
    preprocess.adapt("max_gap", min(10.0, 0.5 / preprocess.band[0]))


def _fill_correlation(
    config: Config, facts: ArrayFacts, scale: _Scale, window: float, needed: float
) -> None:
    correlation = config.correlation
    correlation.adapt("whiten", config.preprocess.band)
    correlation.adapt("running_mean", 0.5 / signal_band(config)[0])
    if facts.data_max_lag:
        correlation.max_lag = facts.data_max_lag
    if correlation.given("max_lag") or needed:
        window = max(window, step_up(WINDOWS, 2 * (correlation.max_lag or needed)))
    correlation.adapt("window", run_length(config, min(window, period_of(correlation.keep) or DAY)))
    longest = min(facts.aperture_m, correlation.max_distance or math.inf)
    travel = longest / velocity_range(facts)[0] if correlation.crosscorrelations else 0
    coda = max(scale.coda_s, 40 / signal_band(config)[1])
    max_lag = min(step_up(LAGS, travel + coda), step_down(LAGS, correlation.window / 3))
    if needed > max_lag:
        max_lag = min(max(needed, step_up(LAGS, needed)), 0.9 * correlation.window)
    correlation.adapt("max_lag", max_lag)
    # Narrow enough to flatten every peak of the spectrum that could ring within the lags.
    smoothing = min(SMOOTHED_BINS / correlation.window, 1 / correlation.max_lag)
    correlation.adapt("whiten_smoothing", smoothing if correlation.method == "correlation" else 0)


def step_up(steps: Sequence[float], at_least: float) -> float:
    return next((step for step in steps if step >= at_least), steps[-1])


def step_down(steps: Sequence[float], at_most: float) -> float:
    return next((step for step in reversed(steps) if step <= at_most), steps[0])


def rounded(value: float) -> float:
    """To three digits, as a person would write it."""
    return float(f"{value:.3g}")
