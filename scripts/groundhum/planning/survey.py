"""What the main process learns about an array before any job runs."""

import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from groundhum.archive.channels import Selection, site_of
from groundhum.archive.listing import Stamp, expand, list_files
from groundhum.config.parsing import problem, refusal
from groundhum.config.schema import Config
from groundhum.formats.segments import TraceMapping
from groundhum.planning.digests import digest
from groundhum.planning.plan import Inventory
from groundhum.planning.registry import stage_settings
from groundhum.simulation.scenario import Scenario
from groundhum.stations.sites import Site, read_sites
from groundhum.times import span_of
from groundhum.version import __version__

FILES_TO_PEEK_AT = 500


def existing_files(name: str, patterns: Sequence[str], results: str) -> dict[str, Stamp]:
    """The files of the config key `name`, each of whose patterns must match something."""
    if missing := [pattern for pattern in patterns if not expand(pattern)]:
        cause = f"no such file or folder, from {Path.cwd()}"
        raise refusal([problem(name, pattern, cause) for pattern in missing])
    return list_files(patterns, [results])


def read_inventory(config: Config, files: Mapping[str, Stamp], previous: Inventory) -> Inventory:
    """The station list. Large metadata is slow to parse, so the last one serves while it holds."""
    data = config.data
    span = span_of(data.start, data.end) if data.start and data.end else (-math.inf, math.inf)
    source = digest([files, span, __version__])
    if source == previous.source:
        return previous
    return Inventory(source=source, **vars(read_sites([Path(name) for name in files], *span)))


def simulated_inventory(config: Config) -> Inventory:
    """The stations that the simulation is going to write."""
    settings = stage_settings(config, "simulation")
    del settings["version"]
    sites = Scenario(**settings).sites().items()
    return Inventory(sites=[Site(code, place, 0.0, {}, True, "") for code, place in sites])


def peek_at_rate(
    files: Sequence[str], sites: Collection[str], selection: Selection, mapping: TraceMapping
) -> float | None:
    """The sampling rate that all stations reach, judged from a few files' first headers."""
    from groundhum.formats.waveforms import peek_file

    step = -(-len(files) // FILES_TO_PEEK_AT) or 1
    best: dict[str, float] = {}
    for path in files[::step]:
        for extent in peek_file(path, mapping):
            site = site_of(extent.channel)
            if site in sites and selection.wants(extent.channel):
                best[site] = max(best.get(site, 0), extent.sampling_rate)
    if not best:
        return None
    # In a sample of the files, a station may be seen only through its slowest channel.
    rate = np.quantile(list(best.values()), 0 if step == 1 else 0.75, method="lower")
    return float(f"{rate:.3g}")
