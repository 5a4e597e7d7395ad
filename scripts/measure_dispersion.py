"""Group and phase velocities of one tile's stacks."""

from dataclasses import replace

import numpy as np

from groundhum.imaging.ftan import batches
from groundhum.imaging.reasons import REASONS, Reason
from groundhum.interference.avoidance import VERDICTS
from groundhum.jobs.dispersion_picks import Picker, sides_of
from groundhum.jobs.pair_columns import pair_columns
from groundhum.jobs.pick_biases import PickBiases, noise_by_azimuth
from groundhum.jobs.pick_corrections import apply_corrections
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.array_models import load_model
from groundhum.store.correlations import TileFiles
from groundhum.store.mean_curves import read_curve
from groundhum.store.sources import is_cleaned, load_if_any
from groundhum.store.tables import Coded, create_table


def main(job: Job) -> None:
    tile, settings = TileFiles([job.input.stacks]), job.params.settings
    sources = load_if_any(job.input.sources)
    frequencies, sides = np.array(settings["frequencies"]), sides_of(settings, tile.settings)
    lineage = tile.settings | {"dispersion": settings}
    left_out = tile.total_windows() == 0
    with create_table(job.output.table, "dispersion", lineage) as append:
        for component in tile.rows.components:
            curve = read_curve(job.input.curves, component)
            own = np.flatnonzero(tile.rows.of_component(component))
            model = load_model(job.input.models, component)
            cleaned = is_cleaned(tile.settings, component)
            picker = Picker(settings, sides, curve, sources, cleaned, model)
            power = noise_by_azimuth(settings, job.input.noise, component)
            biases = PickBiases(settings, curve, power)
            for batch in with_progress(
                batches(len(own), len(tile.lags)) if len(own) else [], "parts"
            ):
                rows, stacks = tile.rows[own[batch]], tile.scattered(own[batch])[:, 0]
                for measured in picker.measure(rows, stacks, tile.lags.sampling_rate):
                    picks, columns = biases.apply(rows, measured)
                    reason = np.where(left_out[own[batch], None], Reason.LEFT_OUT, picks.reason)
                    picks = replace(picks, reason=reason)
                    picks, lines = apply_corrections(
                        job.params.corrections, rows, replace(measured, picks=picks), frequencies
                    )
                    overridden = (lines > 0) & (picks.reason == 0)
                    columns["corrected"].codes[overridden] = 0
                    append(
                        **pair_columns(rows)
                        | columns
                        | vars(picks)
                        | {"reason": Coded(picks.reason, REASONS)},
                        side=measured.side,
                        kind=measured.kind,
                        distance_m=rows.distance_m[:, None],
                        frequency_hz=frequencies,
                        selected=picks.reason == 0,
                        avoidance=Coded(measured.avoidance, VERDICTS),
                        correction_line=lines,
                    )


run(main, globals())
