"""The array's error-weighted mean of dv/v, summed a piece of a tile at a time."""

import numpy as np
import pandas as pd

from groundhum.jobs.running import Job, run, with_progress
from groundhum.monitoring.means import finish_mean, sum_pairs
from groundhum.store.tables import create_table, read_batches

KEYS = ["component", "method", "side", "band_min_hz", "band_max_hz", "coda_number", "time"]
VALUES = ["dvv_percent", "error_percent", "coefficient"]


def main(job: Job) -> None:
    sums = None
    for path in with_progress(job.input.parts, "tiles"):
        for batch in read_batches(path, ["station_a", "station_b", *KEYS, *VALUES]):
            rows = batch.to_pandas(use_threads=False)
            rows["correlations"] = np.where(rows.station_a == rows.station_b, "auto", "cross")
            terms = pd.DataFrame(sum_pairs(*(rows[name].to_numpy()[None] for name in VALUES)).T)
            part = terms.groupby([rows[key] for key in ["correlations", *KEYS]]).sum()
            sums = part if sums is None else sums.add(part, fill_value=0)
    with create_table(job.output.table, "dvv_mean", {"dvv": job.params.settings}) as append:
        if sums is not None:
            keys, mean = sums.index.to_frame(), finish_mean(sums.to_numpy().T)
            coda = np.array(job.params.settings["coda"])[keys.pop("coda_number")]
            append(
                **keys,
                **{name: getattr(mean, name) for name in VALUES},
                coda_start_s=coda[:, 0],
                coda_end_s=coda[:, 1],
                pairs=mean.count,
            )


run(main, globals())
