"""Eigenvalues and beams of one block's cross-spectral matrices."""

from groundhum.jobs.array_motion import plane_xy
from groundhum.jobs.beam_rows import BeamRows
from groundhum.jobs.running import Job, run, with_progress
from groundhum.store.matrices import MatrixFiles
from groundhum.store.tables import write_table


def main(job: Job) -> None:
    matrices, settings = MatrixFiles([job.input.matrices]), job.params.settings
    rows = BeamRows(plane_xy(matrices.stations), matrices.frequencies.max(), settings)
    for row, time in enumerate(with_progress(matrices.times, "periods")):
        for column, frequency in enumerate(matrices.frequencies):
            rows.add(time, frequency, matrices.at(row, column), matrices.samples[row])
    lineage = matrices.settings | {"beams": settings}
    write_table(job.output.waves, "beams", rows.waves, lineage)
    write_table(job.output.eigenvalues, "beam_eigenvalues", rows.eigenvalues, lineage)


run(main, globals())
