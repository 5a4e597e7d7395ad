"""The keys for the size of a run."""

from groundhum.config.section import Section, adaptive, key
from groundhum.config.values import (
    Count,
    Positive,
)


class Jobs(Section):
    """The size of jobs. Results do not depend on it beyond rounding."""

    stations_per_group: Count = adaptive("The most stations in a job.", "128 up to 25 Hz, else 64")
    days_per_block: Count = adaptive("The days in a job.", "16 at 5 Hz, fewer at higher rates")
    drop_intermediates: bool = key(False, "Delete ground motion and window spectra once used.")


class Limits(Section):
    """A plan past one of these is refused."""

    jobs: Count = key(50_000, "Jobs in a run from scratch.")
    disk_gb: Positive = key(5000.0, "Disk space, intermediates included.")
    kept_correlations: Count = key(50_000_000, "Pairs times components times kept spans.")
