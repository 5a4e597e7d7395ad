"""Checks of keys against each other and against the array, before any job starts.

Only the settings of the products asked for are checked.
"""

from collections.abc import Iterator, Sequence

from groundhum.config.defaults import ArrayFacts, signal_band
from groundhum.config.parsing import nearest, problem
from groundhum.config.schema import Config
from groundhum.config.values import period_of, span_of
from groundhum.correlation.components import at_one_station
from groundhum.motion.passband import HIGHEST_SHARE_OF_NYQUIST
from groundhum.times import DAY

_NEEDS_WAVEFORMS = {"psd", "stationarity", "dvv"}
_NEEDS_PAIRS = {"dispersion", "interference"}


def data_problems(config: Config) -> Iterator[str]:
    """What keeps the data from being looked for at all."""
    data = config.data
    if set(config.results) & set("{}"):
        yield problem("results", config.results, "Snakemake cannot use a path with braces")
    required = ["waveforms", "stations", "start", "end"]
    if data.correlations:
        unwanted, required = required, []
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


def settings_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
    """Problems of a config whose defaults are filled in. Without facts, those that need none."""
    products = set(config.products)
    if config.data.correlations:
        for product in sorted(products & _NEEDS_WAVEFORMS):
            yield problem("products", product, "it needs waveforms, not data.correlations")
    else:
        yield from _preprocess_problems(config, facts)
        if "stacks" in products:
            yield from _correlation_problems(config, facts)
    if "psd" in products:
        yield from _window_problems("psd.window", config.psd.window, config)
    if "stationarity" in products:
        yield from _outside("stationarity.band", config.stationarity.band, config, whitened=False)
    if "dispersion" in products:
        yield from _outside("dispersion.frequencies", config.dispersion.frequencies, config)
    if "dvv" in products and not config.data.correlations:
        yield from _dvv_problems(config)
    if "interference" in products:
        yield from _interference_problems(config, facts)


def needs_pairs(config: Config, stations: int) -> bool:
    """Whether a run with no pair of stations has failed."""
    wanted = "stacks" in config.products and config.correlation.crosscorrelations
    return wanted and (stations > 1 or bool(_NEEDS_PAIRS & set(config.products)))


def settings_warnings(config: Config, facts: ArrayFacts) -> Iterator[str]:
    """What is allowed, but may not be what the user meant."""
    rate, top = config.preprocess.sampling_rate, config.preprocess.band[1]
    if top > HIGHEST_SHARE_OF_NYQUIST * rate / 2:
        yield (
            f"Temporal aliasing: preprocess.band ends at {top:g} Hz, too near the Nyquist "
            f"frequency, {rate / 2:g} Hz. It is kept whole only up to "
            f"{HIGHEST_SHARE_OF_NYQUIST * rate / 2:g} Hz. Raise preprocess.sampling_rate."
        )
    if "dispersion" in config.products:
        dispersion = config.dispersion
        half_wavelength = dispersion.velocity[0] / max(dispersion.frequencies) / 2
        if facts.spacing_m > half_wavelength and len(facts.stations) > 1:
            yield (
                f"Spatial aliasing: stations are {facts.spacing_m:.0f} m apart, over half the "
                f"shortest wavelength ({half_wavelength:.3g} m). Measurements on single pairs "
                "hold, but the array does not sample the wavefield at the highest frequencies."
            )
        if dispersion.fold and config.interference.sources:
            yield (
                "dispersion.fold mixes an isolated source's arrival into both sides. "
                "With interference.sources known, measure the sides apart."
            )


def _preprocess_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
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


def _correlation_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
    correlation = config.correlation
    yield from _window_problems("correlation.window", correlation.window, config)
    if correlation.whiten and correlation.whiten != config.preprocess.band:
        yield from _outside("correlation.whiten", correlation.whiten, config, whitened=False)
    if not correlation.whiten and correlation.method != "correlation":
        yield problem("correlation.method", correlation.method, "it needs a band in whiten")
    if not 1 / config.preprocess.sampling_rate <= correlation.max_lag < correlation.window:
        cause = f"it must be at least a sample and under the window, {correlation.window:g} s"
        yield problem("correlation.max_lag", correlation.max_lag, cause)
    period = period_of(correlation.keep)
    if period and period < correlation.window:
        cause = f"it is shorter than the window, {correlation.window:g} s"
        yield problem("correlation.keep", correlation.keep, cause)
    if not period and correlation.stack != "linear":
        yield problem("correlation.stack", correlation.stack, "it cannot work with keep: total")
    if not correlation.crosscorrelations:
        if needy := sorted(_NEEDS_PAIRS & set(config.products)):
            yield problem("correlation.crosscorrelations", False, f"{needy[0]} needs pairs")
        if not correlation.autocorrelations or not at_one_station(correlation.components):
            yield problem("correlation.crosscorrelations", False, "nothing is left to correlate")
    for master in correlation.masters if facts else ():
        if facts and ".".join(master.split(".")[:2]) not in facts.stations:
            hint = nearest(master, list(facts.stations))
            yield problem("correlation.masters", master, f"no such station is in use.{hint}")


def _dvv_problems(config: Config) -> Iterator[str]:
    dvv, correlation = config.dvv, config.correlation
    for band in dvv.bands:
        yield from _outside("dvv.bands", band, config)
    for coda in dvv.coda:
        if coda[1] > correlation.max_lag:
            cause = f"it ends beyond correlation.max_lag, {correlation.max_lag:g} s"
            yield problem("dvv.coda", coda, cause)
    start, end = span_of(config.data.start, config.data.end)
    first, last = span_of(*dvv.reference)
    if not start - start % DAY <= first < last <= end + -end % DAY:
        cause = f"it must run forwards, within {config.data.start} to {config.data.end}"
        yield problem("dvv.reference", dvv.reference, cause)
    period = period_of(correlation.keep)
    if period is None:
        yield problem("correlation.keep", "total", "dvv needs daily correlations, or shorter ones")
    elif abs((spans := dvv.stack_days * DAY / period) - max(1, round(spans))) > 0.01:
        cause = f"it must be a whole number of kept spans ({correlation.keep})"
        yield problem("dvv.stack_days", dvv.stack_days, cause)


def _interference_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
    yield from _outside("interference.band", config.interference.band, config)
    for source in config.interference.sources if facts else ():
        names = ("latitude", "longitude") if facts and facts.geographic else ("x", "y")
        given = source.model_dump(exclude_none=True)
        if set(given) - {"name", "amplitude_ratio"} != set(names):
            cause = f"place it like the stations, by {names[0]} and {names[1]}"
            yield problem("interference.sources", given, cause)


def _window_problems(name: str, window: float, config: Config) -> Iterator[str]:
    start, end = span_of(config.data.start, config.data.end)
    if window > min(end - start, DAY):
        yield problem(name, window, "it is longer than a day, or than data.start to data.end")
    if window * config.preprocess.band[1] < 10:
        yield problem(name, window, "it must hold at least ten of the band's shortest periods")


def _outside(
    name: str, frequencies: Sequence[float], config: Config, whitened: bool = True
) -> Iterator[str]:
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
