"""The settings that each stage uses, and no others: a change reruns only what it affects."""

from collections.abc import Callable
from typing import Any

from groundhum.config.defaults import signal_band
from groundhum.config.schema import Config
from groundhum.config.section import Section
from groundhum.config.values import period_of, span_of
from groundhum.correlation.components import at_one_station, axes_needed
from groundhum.motion.passband import Passband
from groundhum.planning.versions import STAGE_VERSIONS
from groundhum.timeline import WindowGrid
from groundhum.times import DAY

Settings = dict[str, Any]


def stage_settings(config: Config, stage: str) -> Settings:
    """Plain values, with the stage's version."""
    return {"version": STAGE_VERSIONS[stage], **_BY_STAGE.get(stage, lambda _: {})(config)}


def window_grid(config: Config, window: float, overlap: float = 0) -> WindowGrid:
    """Windows are counted from the run's start, and so from midnight when that is a day."""
    start, _ = span_of(config.data.start, config.data.end)
    return WindowGrid.from_seconds(window, overlap, start, config.preprocess.sampling_rate)


def _pick(section: Section, *names: str) -> Settings:
    return section.model_dump(mode="json", include=set(names) or None)


def _passband(config: Config) -> Passband:
    return Passband.around(config.preprocess.band, config.preprocess.sampling_rate)


def _simulation(config: Config) -> Settings:
    assert config.simulation is not None
    start, end = span_of(config.data.start, config.data.end)
    start -= start % DAY
    return {"start": start, "days": int(-((start - end) // DAY)), **_pick(config.simulation)}


def _instruments(config: Config) -> Settings:
    passband = _passband(config)
    in_counts = config.preprocess.response == "none"
    return {"band": None if in_counts else [passband.lowest, passband.highest]}


def _motion(config: Config) -> Settings:
    return {
        **_pick(config.preprocess, "sampling_rate", "band", "response", "max_gap"),
        "selection": _pick(config.data, "select", "exclude", "channels"),
        "axes": axes_needed(config.correlation.components),
    }


def _psd(config: Config) -> Settings:
    passband = _passband(config)
    grid = window_grid(config, config.psd.window)
    return {"grid": vars(grid), "band": [passband.low, passband.high]}


def _screening(config: Config) -> Settings:
    correlation = config.correlation
    names = ["normalize", "min_coverage", "max_amplitude"]
    names += [correlation.normalize] if correlation.normalize in ("running_mean", "clip") else []
    return {
        **_pick(correlation, *names),
        "grid": vars(window_grid(config, correlation.window, correlation.overlap)),
        "max_lag": round(correlation.max_lag * config.preprocess.sampling_rate),
        "batch_s": period_of(correlation.keep) or DAY,
    }


def _windows(config: Config) -> Settings:
    names = "whiten", "whiten_smoothing", "method", "water_level"
    return _screening(config) | _pick(config.correlation, *names)


def _correlation(config: Config) -> Settings:
    chosen = _pick(config.correlation, "components", "masters", "max_distance")
    return chosen | {"period_s": period_of(config.correlation.keep)}


def _autocorrelation(config: Config) -> Settings:
    components = at_one_station(config.correlation.components)
    period = period_of(config.correlation.keep)
    return _screening(config) | {"components": components, "period_s": period}


def _dispersion(config: Config) -> Settings:

    return _pick(config.dispersion) | {"band": list(signal_band(config))}


def _dvv(config: Config) -> Settings:
    period = period_of(config.correlation.keep) or DAY
    return {
        **_pick(config.dvv, "bands", "coda", "coda_velocity", "methods", "max_percent"),
        "reference": list(span_of(*config.dvv.reference)),
        "period_s": period,
        "stack_periods": round(config.dvv.stack_days * DAY / period),
    }


_BY_STAGE: dict[str, Callable[[Config], Settings]] = {
    "simulation": _simulation,
    "instruments": _instruments,
    "motion": _motion,
    "psd": _psd,
    "shapes": lambda config: _pick(config.stationarity, "band", "smoothing"),
    "stationarity": lambda config: _pick(config.stationarity, "days"),
    "windows": _windows,
    "correlation": _correlation,
    "autocorrelation": _autocorrelation,
    "stack": lambda config: {"method": config.correlation.stack},
    "dispersion": _dispersion,
    "dvv": _dvv,
    "sources": lambda config: _pick(config.interference),
    "interference": lambda config: _pick(config.interference, "band"),
}
