"""Group velocities of one tile's stacks, by FTAN."""

import numpy as np

from groundhum.imaging.ftan import REASONS, FtanSettings, Side, group_velocities
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import TileFiles
from groundhum.store.tables import Coded, create_table


def main(job: Job) -> None:
    tile, settings = TileFiles([job.input.stacks]), job.params.settings
    ftan = FtanSettings(**{name: settings[name] for name in FtanSettings.__annotations__})
    folded = settings["fold"] or tile.settings.get("import", {}).get("one_sided")
    sides: list[Side] = ["folded"] if folded else ["causal", "acausal"]
    lineage = tile.settings | {"dispersion": settings}
    with create_table(job.output.table, "dispersion", lineage) as append:
        for chosen in with_progress(tile.slices(), "slices"):
            rows, stacks = tile.rows[chosen], tile.correlations(chosen)[:, 0]
            for side in sides:
                picks = group_velocities(
                    stacks, tile.lags.sampling_rate, rows.distance_m, side, ftan
                )
                append(
                    **pair_columns(rows),
                    side=side,
                    kind="group",
                    distance_m=rows.distance_m[:, None],
                    frequency_hz=np.array(ftan.frequencies),
                    velocity_m_s=picks.velocity_m_s,
                    error_m_s=picks.error_m_s,
                    snr=picks.snr,
                    selected=picks.reason == 0,
                    reason=Coded(picks.reason, REASONS),
                )


run(main, globals())
