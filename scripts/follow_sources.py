"""Each source's strength in every kept span, from a sample of the pairs."""

import numpy as np

from groundhum.interference.history import arrival_shares, relative_strengths
from groundhum.interference.strength import usual_ratios
from groundhum.jobs.running import Job, run
from groundhum.jobs.stack_sample import sample_stacks
from groundhum.store.correlations import TileFiles
from groundhum.store.sources import Sources
from groundhum.store.tables import Coded, create_table

PAIRS_SAMPLED = 300


def main(job: Job) -> None:
    sources, paths = Sources.load(job.input.sources), job.input.correlations
    sample = sources.names and sample_stacks(job.input.stacks, sources.component, PAIRS_SAMPLED)
    models = [model for model in sources.models if np.isfinite(model.velocity_m_s)]
    with create_table(
        job.output.table, "source_strength", {"strength": job.params.settings}
    ) as append:
        if not sample:
            return
        pairs, blocks = sample.pairs(sources.positions), len(paths) // len(job.input.stacks)
        shares: list[list[np.ndarray]] = [[] for _ in models]
        for number in np.unique(sample.tiles):
            tile = TileFiles(paths[number * blocks : (number + 1) * blocks])
            for own in np.flatnonzero(sample.tiles == number):
                ends = sample.names[sample.a[own]], sample.names[sample.b[own]]
                row = tile.rows.find(*ends, sample.component)
                assert row
                kept = tile.correlations(row)[0], tile.windows(row)[0], sample.sampling_rate
                for model, found in zip(models, shares, strict=True):
                    found.append(arrival_shares(*kept, pairs[own : own + 1], model))
        for model, found in zip(models, shares, strict=True):
            strengths, errors, counts = relative_strengths(np.array(found))
            usual = usual_ratios(model, pairs)[:, None]
            append(
                name=Coded(np.arange(len(usual))[:, None], sources.names),
                band_min_hz=model.band[0],
                band_max_hz=model.band[1],
                time=tile.times,
                amplitude_ratio=usual * strengths,
                error=usual * errors,
                pairs=counts,
            )


run(main, globals())
