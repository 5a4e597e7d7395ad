"""Store SAC stacks that were made elsewhere, and share one lag axis, as a tile."""

from collections.abc import Sequence

import numpy as np

from groundhum.formats.sac_stacks import SacStack, read_sac_stack
from groundhum.geometry import paths_between
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import LagAxis, Rows, create_correlations
from groundhum.store.files import read_json
from groundhum.store.hdf5 import Stations


def main(job: Job) -> None:
    files = list(read_json(job.params.listing)["files"])
    headers = one_way_round([read_sac_stack(file, headers_only=True) for file in files])
    first, rows = headers[0], rows_of(headers)
    order = np.argsort(rows.keys)
    windows = np.array([[max(header.windows, 1) for header in headers]])[:, order]
    lags = LagAxis(first.sampling_rate, round(first.max_lag_s * first.sampling_rate))
    lineage = {"import": {**job.params.settings, "one_sided": first.one_sided}}
    with create_correlations(
        job.output.stacks, rows[order], lags, [np.nan], windows, "as imported", lineage
    ) as dataset:
        for row, number in enumerate(with_progress(order, "files")):
            stack = read_sac_stack(files[number])
            dataset[0, row] = stack.seen_from(headers[number].station_a).samples


def one_way_round(stacks: Sequence[SacStack]) -> list[SacStack]:
    """A tile holds all components of a pair from one end: that of the pair's first file."""
    leads: dict[frozenset[str], str] = {}
    return [s.seen_from(leads.setdefault(frozenset(s.ends), s.station_a)) for s in stacks]


def rows_of(stacks: Sequence[SacStack]) -> Rows:
    unknown = (np.nan, np.nan)
    places = {name: place for stack in stacks for name, place in stack.ends.items() if place}
    names = sorted({name for stack in stacks for name in stack.ends})
    geographic = all(stack.geographic for stack in stacks)
    positions = np.array([places.get(name, unknown) for name in names])
    a, b = np.searchsorted(names, [(stack.station_a, stack.station_b) for stack in stacks]).T
    ends = np.array([(s.position_a or unknown, s.position_b or unknown) for s in stacks])
    computed = paths_between(ends[:, 0], ends[:, 1], geographic).distance_m
    # Headers hold coordinates to a metre or so, and the distance to seven digits.
    stated = np.array([stack.distance_m for stack in stacks])
    distances = np.where(np.isnan(computed) | (np.abs(stated - computed) < 3), stated, computed)
    components = sorted({stack.component for stack in stacks})
    component = np.searchsorted(components, [stack.component for stack in stacks])
    stations = Stations(names, names, positions, geographic)
    return Rows(stations, components, a, b, component, distances)


run(main, globals())
