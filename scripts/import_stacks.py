"""Store SAC stacks that were made elsewhere, and share one lag axis, as a tile."""

import numpy as np

from groundhum.formats.sac_stacks import read_sac_stack
from groundhum.geometry import paths_between
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import LagAxis, Rows, create_correlations
from groundhum.store.files import read_json
from groundhum.store.hdf5 import Stations


def main(job: Job) -> None:
    files = list(read_json(job.params.listing)["files"])
    headers = [read_sac_stack(file, headers_only=True) for file in files]
    first, unknown = headers[0], (np.nan, np.nan)
    places = {h.station_a: h.position_a for h in headers} | {
        h.station_b: h.position_b for h in headers
    }
    names, components = sorted(places), sorted({header.component for header in headers})
    positions = np.array([places[name] or unknown for name in names])
    stations = Stations(names, names, positions, first.geographic)
    a, b = np.searchsorted(names, [(h.station_a, h.station_b) for h in headers]).T
    ends = np.array([(h.position_a or unknown, h.position_b or unknown) for h in headers])
    computed = paths_between(ends[:, 0], ends[:, 1], first.geographic).distance_m
    # Headers hold coordinates to a metre or so, and the distance to seven digits.
    stated = np.array([header.distance_m for header in headers])
    distances = np.where(np.isnan(computed) | (np.abs(stated - computed) < 3), stated, computed)
    component = np.searchsorted(components, [header.component for header in headers])
    rows = Rows(stations, components, a, b, component, distances)
    order = np.argsort(rows.keys)
    windows = np.array([[max(header.windows, 1) for header in headers]])[:, order]
    lags = LagAxis(first.sampling_rate, round(first.max_lag_s * first.sampling_rate))
    lineage = {"import": {**job.params.settings, "one_sided": first.one_sided}}
    with create_correlations(
        job.output.stacks, rows[order], lags, [np.nan], windows, "as imported", lineage
    ) as dataset:
        for row, number in enumerate(with_progress(order, "files")):
            dataset[0, row] = read_sac_stack(files[number]).samples


run(main, globals())
