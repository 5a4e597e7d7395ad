"""What the neighbouring stations of one tile show of their clocks, sensors and lines."""

from groundhum.jobs.running import Job, run
from groundhum.jobs.tile_survey import TileSurvey, chosen_rows
from groundhum.store.correlations import TileFiles


def main(job: Job) -> None:
    tile, settings = TileFiles(job.input.correlations), job.params.settings
    chosen = chosen_rows(tile.rows, job.params.pairs, job.params.nearest)
    surveyed = TileSurvey(tile, chosen, settings)
    surveyed.measure()
    lineage = tile.settings | {"survey": settings}
    surveyed.survey.save(job.output.survey, surveyed.line_power, lineage)


run(main, globals())
