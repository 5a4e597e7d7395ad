"""Every config key, with its meaning and its default. Units are m, s, Hz and m/s."""

import dataclasses
from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    NOT_EMPTY,
    ONE_OR_MORE,
    Component,
    Count,
    Frequencies,
    Keep,
    LagWindows,
    Moment,
    Names,
    NotNegative,
    Number,
    Positive,
    Range,
    Ranges,
    Share,
)
from groundhum.simulation.scenario import Scenario

Product = Literal["psd", "stationarity", "stacks", "dispersion", "dvv", "interference"]


class Data(Section):
    """The recordings. `waveforms`, `stations`, `start` and `end` are the only required keys."""

    waveforms: Names = key([], "A folder, searched to any depth, a glob, or a list of either.")
    stations: Names = key(
        [], "StationXML, SEED, RESP, pole-zero, SAC or CSV: a file, a glob or a list."
    )
    start: Moment = key(None, "A UTC day, or a time for a short survey.")
    end: Moment = key(None, "A UTC day, included whole, or a time.")
    correlations: Names = key(
        [], "SAC stacks made elsewhere, in place of the four keys above: a folder, glob or list."
    )
    select: Names = key(["*"], "Patterns on NET.STA, NET.STA.LOC or NET.STA.LOC.CHA to use.")
    exclude: Names = key([], "Patterns of the same kind to leave out.")
    channels: Names = key(
        [],
        "The bands to use, best first, such as [HH, BH]. Empty: any seismic sensor, seismometers "
        "before accelerometers and then the highest rate first.",
    )
    responses: dict[str, str] = key(
        {},
        'Response files by station pattern ("*" for all), used whatever codes and dates they name.',
    )
    trace_map: str | None = key(
        None,
        "For SEG-Y and SEG-2: a CSV of trace, network, station, and perhaps location, channel.",
    )
    record_starts: dict[str, Moment] = key(
        {}, "For SEG-Y and SEG-2: the time of the first sample, by file name."
    )
    max_loss: Share = key(
        0.5, "The run fails if more than this share of the files or recorded time is unusable."
    )


class Preprocess(Section):
    """From counts to ground motion."""

    sampling_rate: Positive = adaptive(
        "The rate that all stations are brought to.",
        "5, 20 or 50 Hz by station spacing; more if a given band needs it; at most the data's",
    )
    band: Range = adaptive(
        "The band that is kept whole.",
        "from 0.02 to 0.5 Hz by station spacing, up to 0.4 of the rate; widened to given bands",
    )
    response: Literal["velocity", "none"] = adaptive(
        "velocity removes the full response; none leaves counts.",
        "velocity, or none with a warning if the metadata holds no response at all",
    )
    clock: str | None = key(None, "A CSV of station, time and offset_s, to correct clocks by.")
    max_gap: NotNegative = adaptive(
        "Gaps up to this long are bridged by a line.", "half the longest period, at most 10 s"
    )


class Psd(Section):
    """Power spectral densities."""

    window: Positive = adaptive("The length of each spectrum.", "3600 s; less for a short survey")


class Correlation(Section):
    """Correlations and their stacks."""

    window: Positive = adaptive("The length of each window.", "3600 s; less for a short survey")
    overlap: Annotated[Number, Field(ge=0, le=0.95)] = key(0.0, "A fraction of the window.")
    max_lag: Positive = adaptive(
        "The largest lag, each way.", "a slow wave's time over the longest path, plus a coda"
    )
    whiten: Range | None = adaptive("The band that is whitened, or null.", "preprocess.band")
    whiten_smoothing: NotNegative = key(
        0.0, "The width (Hz) over which amplitudes are averaged before they divide a spectrum."
    )
    method: Literal["correlation", "coherence", "deconvolution"] = key(
        "correlation", "coherence divides by both amplitude spectra, deconvolution by A's power."
    )
    water_level: Positive = key(
        0.01, "For coherence and deconvolution: the share of mean power added to the divisor."
    )
    normalize: Literal["none", "onebit", "running_mean", "clip"] = key(
        "none", "Normalisation in time, before whitening."
    )
    running_mean: Positive = adaptive(
        "The length of the running mean.", "half the longest period of the band"
    )
    clip: Positive = key(3.0, "Where clip limits the motion, in multiples of the window's rms.")
    min_coverage: Annotated[Share, Field(gt=0)] = key(
        0.9, "A window with less than this share of its samples is left out."
    )
    max_amplitude: Annotated[Number, Field(gt=1)] | None = key(
        100.0, "A window whose rms is over this many times the day's median is left out."
    )
    components: Annotated[list[Component], NOT_EMPTY, *ONE_OR_MORE] = key(
        ["ZZ"], "Pairs of Z, N, E, R, T. Those without R or T are also made at single stations."
    )
    masters: Names = key([], "When given, only pairs with one of these, the master as A.")
    max_distance: Positive | None = key(None, "When given, only pairs at most this far apart.")
    autocorrelations: bool = key(True, "Correlate each station with itself, unwhitened.")
    crosscorrelations: bool = key(True, "False for a study of single stations.")
    keep: Keep = key("daily", "daily, total (only the stack of the whole span), or a span like 6h.")
    stack: Literal["linear", "phase_weighted", "robust"] = key(
        "linear", "How the kept correlations are stacked into the total."
    )


class Stationarity(Section):
    """How steady the shape of the noise's spectrum is."""

    band: Range = adaptive("The band compared.", "0.5 to 0.7 Hz, scaled if that is out of band")
    smoothing: Positive = adaptive(
        "The sigma (Hz) of the Gaussian that smooths each spectrum.",
        "0.05 Hz, scaled with a default band",
    )
    days: Count = key(30, "The longest span that the latest spectrum is compared with.")


class Dispersion(Section):
    """Group velocity by frequency-time analysis."""

    frequencies: Frequencies = adaptive(
        "Where velocity is measured.", "every third of an octave of the band, up to 20 of them"
    )
    velocity: Range = adaptive("The range searched.", "wide, by the array's size")
    fold: bool = key(False, "Measure on the mean of the two sides, in place of each apart.")
    alpha: Positive = key(20.0, "The filters are exp(-alpha ((f - f0) / f0)^2).")
    min_snr: NotNegative = key(5.0, "A pick with a lower signal-to-noise ratio is not selected.")
    min_wavelengths: NotNegative = key(3.0, "Nor is one from a pair closer than this.")


class Dvv(Section):
    """Relative changes of velocity."""

    bands: Ranges = adaptive("The bands measured.", "from a quarter to a half of the band's top")
    coda: LagWindows = adaptive(
        "One window of lags, or a list of them.", "2.5 to 22.5 of the first band's longest periods"
    )
    coda_velocity: Positive | None = adaptive(
        "When set, each pair's coda windows are counted from its distance over this velocity.",
        "null if coda is given; else a slow wave's, by the array's size",
    )
    reference: tuple[Moment, Moment] = adaptive("The reference's first and last day.", "all days")
    stack_days: Positive = adaptive("The length of each moving stack.", "one kept span")
    methods: Annotated[list[Literal["stretching"]], NOT_EMPTY, *ONE_OR_MORE] = key(
        ["stretching"], "How dv/v is measured."
    )
    max_percent: Annotated[Positive, Field(le=10)] = key(2.0, "The largest change searched for.")


class Source(Section):
    """An isolated source, placed like the stations: by latitude and longitude, or by x and y."""

    name: Annotated[str, Field(coerce_numbers_to_str=True)] = key("", "Its name in the tables.")
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = key(None, "Degrees north.")
    longitude: Annotated[Number, Field(ge=-180, le=360)] | None = key(None, "Degrees east.")
    x: Number | None = key(None, "Metres east.")
    y: Number | None = key(None, "Metres north.")
    amplitude_ratio: Positive | None = key(
        None, "Its arrival over the direct wave. Measured from the stacks when null."
    )


class Interference(Section):
    """The bias that isolated sources put on group velocities."""

    band: Range = adaptive("The band modelled.", "from a quarter to a half of the band's top")
    velocity: Positive | None = key(
        None, "The waves' velocity. Measured from the stacks when null."
    )
    sources: list[Source] = key([], "The known sources.")


class Jobs(Section):
    """The size of jobs. Results do not depend on it beyond rounding."""

    stations_per_group: Count = adaptive("The most stations in a job.", "128 up to 10 Hz, else 64")
    days_per_block: Count = adaptive("The days in a job.", "16 at 5 Hz, fewer at higher rates")
    drop_intermediates: bool = key(False, "Delete ground motion and window spectra once used.")


class Limits(Section):
    """A plan past one of these is refused."""

    jobs: Count = key(50_000, "Jobs in a run from scratch.")
    disk_gb: Positive = key(5000.0, "Disk space, intermediates included.")
    kept_correlations: Count = key(50_000_000, "Pairs times components times kept spans.")


_scenario_keys: dict[str, Any] = {
    field.name: (field.type, field.default)
    for field in dataclasses.fields(Scenario)
    if field.name not in ("start", "days")
}
Simulation = create_model(
    "Simulation",
    __base__=Section,
    __doc__="A simulated archive, in place of `data.waveforms` and `data.stations`.",
    **_scenario_keys,
)


class Config(Section):
    """One array's settings."""

    results: str = key("results", "The folder that everything is written to.")
    products: Annotated[list[Product], *ONE_OR_MORE] = adaptive(
        "What to make. Each brings what it needs, and the report is always made.",
        "psd, stationarity, stacks, dispersion, dvv, interference, less what other keys rule out",
    )
    data: Data = Field(default_factory=Data)
    preprocess: Preprocess = Field(default_factory=Preprocess)
    psd: Psd = Field(default_factory=Psd)
    stationarity: Stationarity = Field(default_factory=Stationarity)
    correlation: Correlation = Field(default_factory=Correlation)
    dispersion: Dispersion = Field(default_factory=Dispersion)
    dvv: Dvv = Field(default_factory=Dvv)
    interference: Interference = Field(default_factory=Interference)
    jobs: Jobs = Field(default_factory=Jobs)
    limits: Limits = Field(default_factory=Limits)
    simulation: Simulation | None = None  # type: ignore[valid-type]
