"""Checks of keys against each other and against the array, before any job starts.

Those that concern one product stand with it, in `planning.products`.
"""

from collections.abc import Iterator, Sequence

from groundhum.config.defaults import FEWEST_PERIODS, ArrayFacts, signal_band
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.motion.passband import HIGHEST_SHARE_OF_NYQUIST
from groundhum.times import DAY, span_of


def data_problems(config: Config) -> Iterator[str]:
    """What keeps the data from being looked for at all."""
    data = config.data
    if set(config.results) & set("{}"):
        yield problem("results", config.results, "Snakemake cannot use a path with braces")
    required = ["waveforms", "stations", "start", "end"]
    if data.correlations:
        unwanted, required = required, []
    elif config.needs_only_stations:
        unwanted, required = [], ["stations"]
    else:
        unwanted = required[:2] if config.simulation is not None else []
    for name in required:
        if name not in unwanted and not getattr(data, name):
            yield f"data.{name} is required"
    for name in unwanted:
        if value := getattr(data, name):
            instead = "data.correlations" if data.correlations else "simulation"
            yield problem(f"data.{name}", value, f"leave it out, since {instead} takes its place")
    if data.start and data.end:
        start, end = span_of(data.start, data.end)
        if end <= start:
            yield problem("data.end", data.end, f"it is not after data.start, {data.start}")


def preprocess_warnings(config: Config) -> Iterator[str]:
    """What is allowed, but may not be what the user meant."""
    rate, top = config.preprocess.sampling_rate, config.preprocess.band[1]
    if top > HIGHEST_SHARE_OF_NYQUIST * rate / 2:
        yield (
            f"Temporal aliasing: preprocess.band ends at {top:g} Hz, too near the Nyquist "
            f"frequency, {rate / 2:g} Hz. It is kept whole only up to "
            f"{HIGHEST_SHARE_OF_NYQUIST * rate / 2:g} Hz. Raise preprocess.sampling_rate."
        )


def preprocess_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
    preprocess = config.preprocess
    rate = preprocess.sampling_rate
    if abs(rate * DAY - round(rate * DAY)) > 1e-6:
        yield problem("preprocess.sampling_rate", rate, "a day must be a whole number of samples")
    if preprocess.band[1] > rate / 2 or preprocess.band[0] >= HIGHEST_SHARE_OF_NYQUIST * rate / 2:
        yield problem("preprocess.band", preprocess.band, _over_nyquist(rate))
    if facts and preprocess.response == "velocity" and not facts.has_responses:
        yield problem(
            "preprocess.response",
            preprocess.response,
            "data.stations holds no response. Add response files to it or to data.responses, or "
            "write none to work in counts",
        )


def window_problems(name: str, window: float, config: Config) -> Iterator[str]:
    start, end = span_of(config.data.start, config.data.end)
    if window > min(end - start, DAY):
        yield problem(name, window, "it is longer than a day, or than data.start to data.end")
    if window * config.preprocess.band[1] < FEWEST_PERIODS:
        yield problem(name, window, "it must hold at least ten of the band's shortest periods")


def outside_band(
    name: str, frequencies: Sequence[float], config: Config, whitened: bool = True
) -> Iterator[str]:
    """Frequencies must lie in the whitened band, or if not `whitened` in that of ground motion."""
    rate, correlation = config.preprocess.sampling_rate, config.correlation
    whitened = whitened and correlation.crosscorrelations and bool(correlation.whiten)
    low, high = signal_band(config) if whitened else config.preprocess.band
    if max(frequencies) > rate / 2:
        yield problem(name, frequencies, _over_nyquist(rate))
    elif min(frequencies) < low or max(frequencies) > high:
        limit = "correlation.whiten" if whitened else "preprocess.band"
        yield problem(name, frequencies, f"it reaches outside {limit}, {low:g} to {high:g} Hz")


def _over_nyquist(rate: float) -> str:
    return f"it reaches over the Nyquist frequency, {rate / 2:g} Hz at a rate of {rate:g} Hz"
