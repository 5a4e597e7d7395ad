"""Screen, normalise, whiten and transform one group's windows, once for all its tiles."""

from groundhum.correlation.spectra import transform_of
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.windowing import batches, unsteady_windows
from groundhum.store.accounts import Account
from groundhum.store.motion import MotionFile
from groundhum.store.spectra import create_spectra


def main(job: Job) -> None:
    motion, account = MotionFile(job.input.motion), Account()
    lineage = motion.settings | {"windows": job.params.settings}
    transform, unsteady = transform_of(lineage), unsteady_windows(job.input, job.params.settings)
    with create_spectra(job.output.spectra, motion.stations, motion.present, lineage) as writer:
        for slot, station in enumerate(with_progress(motion.present, "stations")):
            for batch in batches(motion, station, job.params.settings, account.losses, unsteady):
                spectra = transform.spectra(batch.samples)
                writer.write(batch.number, batch.start, slot, spectra, batch.usable)
                del spectra  # a day at a high rate is hundreds of MB
    account.save(job.output.account)


run(main, globals())
