"""Gather every job's account into the tables `stations`, `skipped`, `warnings` and `losses`."""

from dataclasses import asdict

import numpy as np

from groundhum.geometry import MapPlane
from groundhum.jobs.running import Job, run
from groundhum.losses import join_adjacent
from groundhum.store.accounts import Account
from groundhum.store.places import place_columns, plane_of
from groundhum.store.tables import create_table, write_table


def main(job: Job) -> None:
    account = Account()
    for path in [job.params.plan_account, *job.input.accounts]:
        account.add(Account.load(path))
    names = sorted(account.stations)
    uses = [account.stations[name] for name in names]
    columns = {
        key: [getattr(use, key) for use in uses] for key in ("long_name", "recorded_s", "used_s")
    }
    positions = [use.position for use in uses]
    plane = plane_of(columns | place_columns(positions, MapPlane(job.params.geographic)))
    with create_table(job.output.stations, "stations", {}) as append:
        append(station=names, **columns, **place_columns(positions, plane))
    write_table(job.output.skipped, "skipped", list(map(asdict, join_adjacent(account.losses))), {})
    warnings = [{"station": station, "message": text} for station, text in sorted(account.warnings)]
    write_table(job.output.warnings, "warnings", warnings, {})
    recorded, used = np.nansum(columns["recorded_s"]), np.nansum(columns["used_s"])
    shares = {
        "file_share": account.unreadable_files / max(account.waveform_files, 1),
        "time_share": 1 - used / recorded if recorded else 0.0,
    }
    write_table(job.output.losses, "losses", [shares], {})


run(main, globals())
