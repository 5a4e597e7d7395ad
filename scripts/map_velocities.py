"""Maps of some frequencies, from the selected picks, as tables and as NetCDF."""

from pathlib import Path

import numpy as np

from groundhum.correlation.pairs import is_named
from groundhum.imaging.cell_reasons import CELL_REASONS
from groundhum.jobs.map_series import all_maps, write_netcdf
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.selected_paths import read_selected
from groundhum.jobs.velocity_maps import MapMaker
from groundhum.store.places import place_columns, plane_of, positions_in
from groundhum.store.tables import Coded, create_table, read_columns, write_table


def main(job: Job) -> None:
    stations, settings = read_columns(job.input.stations), job.params.settings
    plane, xy, lineage = plane_of(stations), positions_in(stations, False), {"tomography": settings}
    used = (stations["used_s"] != 0) & np.isfinite(xy).all(axis=1)
    maker, frequencies, summary = MapMaker(xy[used], settings), job.params.frequencies, []
    masters = maker.masters(is_named(stations["long_name"][used], settings["masters"]))
    share = settings["max_paths"] / max(job.params.pairs, 1)
    picks = read_selected(
        job.input.picks, list(stations["station"][used]), frequencies, share, masters
    )
    Path(job.output.netcdf).mkdir(parents=True, exist_ok=True)
    with create_table(job.output.maps, "tomography", lineage) as append:
        for keys, found in with_progress(
            all_maps(maker, picks, masters, frequencies, settings), "maps"
        ):
            summary.append(keys | found.all_facts())
            if found.layers:
                places = place_columns(plane.from_xy(maker.grid.nodes), plane)
                reasons = Coded(found.reasons, CELL_REASONS)
                append(**keys, **places, **found.all_layers(), reason=reasons)
            if found.selected.any():
                write_netcdf(Path(job.output.netcdf), keys, found, maker.grid, plane)
    write_table(job.output.summary, "tomography_summary", summary, lineage)


run(main, globals())
