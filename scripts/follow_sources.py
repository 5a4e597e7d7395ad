"""Each source's strength in every kept span, from a sample of the pairs."""

import numpy as np

from groundhum.interference.history import FEWEST_PAIRS, arrival_shares, relative_strengths
from groundhum.interference.spectrum import RATIO_ERROR
from groundhum.interference.strength import usual_ratios
from groundhum.jobs.checked_tile import CheckedTile
from groundhum.jobs.running import Job, run
from groundhum.jobs.source_rows import SILENT
from groundhum.jobs.stack_sample import sample_stacks
from groundhum.store.sources import Sources
from groundhum.store.tables import Coded, create_table

PAIRS_SAMPLED = 300
REASONS = (
    "",
    SILENT,
    "the source's strength in the total stack is unknown",
    f"under {FEWEST_PAIRS} pairs show the source apart, in this span and in the others",
    "no direct wave shows in this span",
)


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
            tile = CheckedTile(paths[number * blocks : (number + 1) * blocks], job.input.checks)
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
            loudest = sources.spectrum.strongest(model.band)[:, None] if sources.spectrum else usual
            faults = loudest == 0, np.isnan(usual), counts < FEWEST_PAIRS, np.isnan(strengths)
            append(
                name=Coded(np.arange(len(usual))[:, None], sources.names),
                band_min_hz=model.band[0],
                band_max_hz=model.band[1],
                time=tile.times,
                amplitude_ratio=usual * strengths,
                error=usual * np.hypot(errors, RATIO_ERROR * strengths),
                pairs=counts,
                reason=Coded(np.select(faults, range(1, len(REASONS))), REASONS),
            )


run(main, globals())
