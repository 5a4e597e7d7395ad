"""A first config for an array: its dates, and the defaults that planning chooses for it."""

import glob
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from groundhum.archive.channels import Selection, site_of
from groundhum.archive.listing import expand, list_files
from groundhum.cli.products import suitable_products
from groundhum.cli.recorded_span import recorded_span
from groundhum.errors import GroundhumError
from groundhum.planning.groups import points_of, spacing_and_aperture
from groundhum.planning.plan import Plan
from groundhum.planning.planner import make_plan
from groundhum.stations.formats import read_records
from groundhum.stations.sites import read_sites
from groundhum.times import span_of

RESPONSES_LISTED = 10
_RESPONSE_NAME = re.compile(r"resp|pz|dataless|\.xml$", re.IGNORECASE)

_SOURCES = "\ninterference:\n  sources: auto  # keep picks clear of wind farms and the like\n"
_STATIONARITY = """
stationarity:
  band: {}  # that of dv/v, so that it can flag it; the flag adapts to each station
  # The catalogue's thresholds suit 0.5 to 0.7 Hz. Lower them if it lists ordinary weather.
  # threshold: 0.98
  # event_threshold: 0.94
"""
_TEMPLATE = """\
# {stations} stations are listed, about {spacing:.0f} m apart and {aperture:.0f} m across{recorded}.
# Units are m, s and Hz. Only `data` is required: a key that is left out adapts to the others.
{results}
products: [{products}]

data:
  waveforms: {waveforms}
  stations: {station_files}
{date_notes}  start: {start}  # UTC
  end: {end}{whole_day}
{response_notes}
preprocess:
  sampling_rate: {rate}  # all stations are brought to this
  band: {band}  # kept whole

correlation:
  window: {window}
  max_lag: {max_lag}  # a slow wave's time over the longest path, plus a coda
  whiten: {whiten}
{sources}{stationarity}
# These follow from the band and the array's size. Remove the # to set them yourself.
# dispersion:
#   frequencies: {frequencies}
#   velocity: {velocity}  # the range searched
# dvv:
#   bands: {dvv_bands}
"""


def suggest_config(
    waveforms: Sequence[str], stations: Sequence[str], folder: Path, results: str
) -> str:
    """The text of a config for the project in `folder`. The paths start at the working folder."""
    if missing := [pattern for pattern in [*waveforms, *stations] if not expand(pattern)]:
        raise GroundhumError(f"No such file or folder, from {Path.cwd()}: {', '.join(missing)}")
    station_files = [Path(name) for name in list_files(stations)]
    listed = read_sites(station_files, -math.inf, math.inf)
    sites = {site.code for site in listed.sites}
    files = list_files(waveforms, [str(folder / results)])
    span = recorded_span(files, lambda name: site_of(name) in sites and Selection().wants(name))
    data = {"waveforms": waveforms, "stations": stations, "start": span.start, "end": span.end}
    start, end = span_of(span.start, span.end)
    products = suitable_products(listed.sites, listed.geographic, end - start)
    plan = make_plan({"results": str(folder / results), "products": products, "data": data})
    return _TEMPLATE.format(
        **_array_fields(plan),
        **{name: _flow(value) for name, value in _settings(plan).items()},
        results=f"\nresults: {results}\n" if results != "results" else "",
        products=", ".join(products),
        sources=_SOURCES if "interference" in products else "",
        stationarity=_stationarity(plan),
        waveforms=_paths(waveforms, folder),
        station_files=_paths(stations, folder),
        date_notes=_comments(span.notes),
        start=span.start,
        end=span.end,
        whole_day="" if "T" in span.end else "  # included whole",
        response_notes=_comments(_response_notes(plan, files, folder)),
    )


def _array_fields(plan: Plan) -> dict[str, Any]:
    places = points_of([site.position for site in plan.inventory.sites], plan.inventory.geographic)
    spacing, aperture = (float(f"{metres:.2g}") for metres in spacing_and_aperture(places))
    recorded = f", recorded at {plan.raw_rate:g} Hz" if plan.raw_rate else ""
    return {"stations": len(places), "spacing": spacing, "aperture": aperture, "recorded": recorded}


def _settings(plan: Plan) -> dict[str, Any]:
    config = plan.config
    return {
        "rate": config.preprocess.sampling_rate,
        "band": config.preprocess.band,
        "window": config.correlation.window,
        "max_lag": config.correlation.max_lag,
        "whiten": config.correlation.whiten,
        "frequencies": config.dispersion.frequencies,
        "velocity": config.dispersion.velocity,
        "dvv_bands": config.dvv.bands,
    }


def _stationarity(plan: Plan) -> str:
    (low, high), (bottom, top) = plan.config.dvv.bands[0], plan.config.stationarity.band
    apart = "dvv" in plan.config.products and (top <= low or high <= bottom)
    return _STATIONARITY.format(_flow([low, high])) if apart else ""


def _response_notes(plan: Plan, files: Iterable[str], folder: Path) -> list[str]:
    """Response files among the waveforms are only offered: nothing says that they are right."""
    if plan.config.preprocess.response != "none":
        return []
    notes = ["The station files hold no response, so results are in counts."]
    sites = {site.code for site in plan.inventory.sites}
    found = dict(pair for pair in _response_files(files) if site_of(pair[0]) in sites)
    if not found:
        return [*notes, "For m/s, add StationXML or SEED to `stations`, or files to `responses`."]
    notes += [
        "These response files lie among the waveforms. For m/s, remove the # from the next lines.",
        "Each file is then used whatever channel and dates it names.",
        "responses:",
    ]
    notes += [f"  {name}: {_paths([path], folder)}" for name, path in found.items()]
    if len(found) > RESPONSES_LISTED:
        del notes[RESPONSES_LISTED - len(found) :]
        notes.append(
            f"  # {len(found) - RESPONSES_LISTED} more: add them, or a glob to `stations`."
        )
    return notes


def _response_files(files: Iterable[str]) -> Iterator[tuple[str, str]]:
    """(pattern, file). The pattern is the site, or the channel where a site has several files."""
    by_site: dict[str, dict[str, str]] = {}
    for path in files:
        if not _RESPONSE_NAME.search(Path(path).name):
            continue
        try:
            records = list(read_records([Path(path)], []))
        except GroundhumError:
            continue  # Not metadata after all. The run lists it as skipped.
        for record in records:
            for channel in record.channels:
                if channel.response_digest:
                    name = f"{record.code}.{channel.location or '--'}.{channel.channel}"
                    by_site.setdefault(record.code, {})[name] = path
    for site, paths in sorted(by_site.items()):
        alone = len(set(paths.values())) == 1
        yield from [(site, next(iter(paths.values())))] if alone else paths.items()


def _paths(patterns: Sequence[str], folder: Path) -> str:
    """As YAML, and as seen from the project: relative within it, and absolute otherwise."""
    root, names = _absolute(folder), []
    for pattern in patterns:
        path = _absolute(Path(pattern))
        if path.is_relative_to(root):
            names.append(str(path.relative_to(root)))
        elif path.exists() or Path(pattern).expanduser().is_absolute():
            names.append(str(path))
        else:
            names.append(str(Path(glob.escape(str(Path.cwd())), pattern)))
    plain = len(names) == 1 and re.fullmatch(r"[\w/.-]+", names[0])
    if plain and yaml.safe_load(names[0]) == names[0]:
        return names[0]
    return json.dumps(names[0] if len(names) == 1 else names, ensure_ascii=False)


def _absolute(path: Path) -> Path:
    # Links are kept, since compute nodes may know the data only by the link's name.
    path = path.expanduser().absolute()
    tidy = Path(os.path.normpath(path))
    return tidy if tidy.resolve() == path.resolve() else path


def _flow(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    return f"{value:.12g}"


def _comments(lines: Sequence[str]) -> str:
    return "".join(f"  # {line}\n" for line in lines)
