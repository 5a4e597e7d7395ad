"""The array's mean curves and its model, from a sample of the stacks."""

from groundhum.imaging.phase import NEAR_FIELD
from groundhum.jobs.dispersion_picks import sides_of
from groundhum.jobs.mean_dispersion import survey_sample
from groundhum.jobs.running import Job, run
from groundhum.jobs.stack_sample import components_in, sample_stacks
from groundhum.store.array_models import save_models
from groundhum.store.correlations import TileFiles
from groundhum.store.mean_curves import curve_columns
from groundhum.store.sources import load_if_any
from groundhum.store.tables import create_table

PAIRS_SAMPLED = 600


def main(job: Job) -> None:
    settings, sources = job.params.settings, load_if_any(job.input.sources)
    models = {}
    with create_table(job.output.table, "dispersion_mean", {"mean_curve": settings}) as append:
        for component in components_in(job.input.stacks):
            if sample := sample_stacks(job.input.stacks, component, PAIRS_SAMPLED, placed=False):
                lineage = TileFiles([job.input.stacks[sample.tiles[0]]]).settings
                # Even a removed source is avoided here, as its removal is judged by these curves.
                sides = sides_of({"fold": settings["fold"] and not sources}, lineage)
                curve, model = survey_sample(sample, sides, sources, settings)
                has_phase = component in NEAR_FIELD and "phase" in settings["kinds"]
                append(component=component, **curve_columns(curve, model, has_phase))
                models[component] = model
    save_models(job.output.models, models, {"mean_curve": settings})


run(main, globals())
