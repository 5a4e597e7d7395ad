"""Fit each source's wave at every station, from a bounded number of pairs of each."""

import numpy as np

from groundhum.geometry import MapPlane
from groundhum.interference.avoidance import removal_suffices
from groundhum.interference.medium import LagTransform
from groundhum.interference.removal import WaveFit
from groundhum.interference.strength import fit_model, usual_ratios
from groundhum.jobs.running import Job, run
from groundhum.jobs.stack_sample import sample_partners
from groundhum.store.sources import Sources, save_waves
from groundhum.store.tables import create_table

PAIRS_PER_STATION = 36
PAIRS_CHECKED = 700


def main(job: Job) -> None:
    sources, settings = Sources.load(job.input.sources), job.params.settings
    lineage, sample, waves = {"removal": settings}, None, None
    left: list[float] = []
    if sources.names and np.isfinite(sources.medium.slowness_s_m).all():
        sample = sample_partners(job.input.stacks, sources.component, PAIRS_PER_STATION)
    with create_table(job.output.table, "source_removal", lineage) as append:
        if sample:
            pairs, rate = sample.pairs(sources.positions), sample.sampling_rate
            transform = LagTransform(rate, sample.stacks.shape[1], tuple(settings["band"]))
            xy = MapPlane.around(sample.positions, sample.geographic).to_xy(sample.positions)
            fit = WaveFit(sample.stacks, transform, (sample.a, sample.b), pairs, xy)
            waves, few = fit.solve(sources.medium), slice(PAIRS_CHECKED)
            pairs, before = pairs[few], sample.stacks[few]
            after = before - waves.stacks(sample.a[few], sample.b[few], pairs, rate, transform.lags)
            for low, high in (model.band for model in sources.models):
                ratios = {
                    name: usual_ratios(fit_model(s, rate, pairs, (low, high), waves.medium), pairs)
                    for name, s in {"ratio_before": before, "ratio_after": after}.items()
                }
                append(name=sources.names, band_min_hz=low, band_max_hz=high, **ratios)
                left += list(ratios["ratio_after"])
    names = sample.names if sample else []
    save_waves(job.output.waves, names, waves, removal_suffices(np.array(left)), lineage)


run(main, globals())
