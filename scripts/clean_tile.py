"""One tile's stacks without the sources. Other components than theirs are copied."""

import numpy as np

from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.correlations import TileFiles, create_correlations
from groundhum.store.sources import Sources, load_waves, removal_succeeded


def main(job: Job) -> None:
    tile, sources = TileFiles([job.input.stacks]), Sources.load(job.input.sources)
    names, waves = load_waves(job.input.waves)
    numbers = {name: number for number, name in enumerate(names)}
    fitted = np.array([numbers.get(name, -1) for name in tile.rows.stations.names], int)
    done = {"component": sources.component, "removed": sources.names if waves else []}
    outcome = {"succeeded": removal_succeeded(job.input.waves)}
    lineage = tile.settings | {"removal": job.params.settings | done | outcome}
    shared = tile.rows, tile.lags, list(tile.times), tile.windows().T, tile.units, lineage
    with create_correlations(job.output.stacks, *shared) as dataset:
        for chosen in with_progress(tile.slices(), "slices"):
            rows, stacks = tile.rows[chosen], tile.correlations(chosen)[:, 0]
            a, b = fitted[rows.a], fitted[rows.b]
            own = rows.of_component(sources.component) & (a >= 0) & (b >= 0) & (a != b)
            if waves and own.any():
                pairs, rate = sources.pairs(rows[own]), tile.lags.sampling_rate
                stacks[own] = waves.cleaned(stacks[own], rate, a[own], b[own], pairs)
            dataset[0, chosen] = stacks


run(main, globals())
