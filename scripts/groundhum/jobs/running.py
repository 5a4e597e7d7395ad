"""Running a script as a job: its log, its progress and its failure."""

import gc
import logging
import math
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from operator import length_hint
from pathlib import Path
from typing import Any, Protocol, TypeVar

from groundhum.errors import GroundhumError

Item = TypeVar("Item")
log = logging.getLogger("groundhum")
SECONDS_BETWEEN_PROGRESS = 30


class Job(Protocol):
    """The part of Snakemake's `snakemake` object that scripts use. The config is not in it."""

    input: Any
    output: Any
    params: Any
    log: Any
    threads: int


def run(main: Callable[[Job], None], script_globals: dict[str, Any]) -> None:
    """Call `main` if Snakemake is running the script. Importing a script does nothing."""
    job: Job | None = script_globals.get("snakemake")
    if job is None:
        return
    logging.basicConfig(
        filename=job.log[0], filemode="w", format="%(asctime)s %(message)s", errors="replace"
    )
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    # The collector need not walk the imported modules, now or at exit.
    gc.freeze()
    log.info("started")
    try:
        main(job)
    except GroundhumError as error:
        log.error("%s", error)
        sys.exit(f"\ngroundhum: {error}\n")
    except BaseException as error:
        log.exception("failed")
        # HDF5 reports a full disk as several types of error, and again on closing the file.
        if cause := re.search("No space left on device|Disk quota exceeded", str(error)):
            sys.exit(f"\ngroundhum: {cause[0]}. Make room, and run the same command again.\n")
        raise
    log.info("finished in %.2f s of CPU, with %.0f MB at most", time.process_time(), _peak_mb())


def _peak_mb() -> float:
    """Snakemake's own benchmark only samples memory, every 30 s in a long job."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else math.nan


def with_progress(items: Iterable[Item], what: str, total: int = 0) -> Iterator[Item]:
    """The items, with a line in the log now and then. `total` is for those with no length."""
    total, logged = total or length_hint(items), time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if done == total or time.monotonic() - logged > SECONDS_BETWEEN_PROGRESS:
            log.info("%d of %d %s", done, total, what)
            logged = time.monotonic()
