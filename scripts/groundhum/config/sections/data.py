"""The keys for the recordings, and for turning them into ground motion."""

import dataclasses
from typing import Any, Literal

from pydantic import create_model

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    Moment,
    Names,
    NotNegative,
    Positive,
    Range,
    Share,
)
from groundhum.simulation.scenario import Scenario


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


_SIMULATION_KEYS = {
    "seed": "Fixes the stations, the scatterers and the noise.",
    "stations": "How many, on a jittered grid.",
    "aperture_m": "The side of the square that holds them.",
    "line": "Whether they stand in a line of that length instead, from west to east.",
    "latitude": "Of its centre.",
    "longitude": "Of its centre.",
    "sampling_rate": "Of the files.",
    "scatterers": "How many make the coda.",
    "wind_farm_east_m": "From the centre.",
    "wind_farm_north_m": "From the centre.",
    "wind_farm_strength": "Its arrival over the direct wave's at the median pair; 0 for none.",
    "velocity_change_percent": "The step in velocity.",
    "velocity_change_day": "The first changed day, counted from 0; null is halfway.",
    "storm_start_hour": "Counted from the first midnight; null is three quarters through.",
    "storm_hours": "0 for no storm.",
    "storm_back_azimuth_deg": "Where the storm's waves come from.",
    "gaps": "Whether three stations lose seconds, hours and a day.",
}
_scenario_keys: dict[str, Any] = {
    field.name: (field.type, key(field.default, _SIMULATION_KEYS[field.name]))
    for field in dataclasses.fields(Scenario)
    if field.name not in ("start", "days")
}
Simulation = create_model(
    "Simulation",
    __base__=Section,
    __doc__="A simulated archive, in place of `data.waveforms` and `data.stations`.",
    **_scenario_keys,
)
