"""What the shell sets before each job's script starts, locally and on a cluster."""

import shlex
from pathlib import Path


def job_prefix(scripts: Path) -> str:
    """Text for Snakemake's `shell.prefix`. `scripts` is the folder that holds the library."""
    commands = [
        "set -euo pipefail",
        # Snakemake puts this folder last, behind an installed groundhum of another version. It
        # drops PYTHONPATH on entering a conda environment, so the variable cannot be set earlier.
        f"export PYTHONPATH={shlex.quote(str(scripts))}${{PYTHONPATH:+:$PYTHONPATH}}",
        # A job shares its work out among its threads itself. NumPy and SciPy would each start as
        # many again.
        "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1",
        # Importing pyarrow would start a thread that the job was not given.
        "export JE_ARROW_MALLOC_CONF=background_thread:false",
        # glibc would return each large array to the kernel, and fault its pages in anew for the
        # next station. That takes longer than the transforms.
        "export MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=1000000000",
    ]
    return "; ".join([*commands, ""]).replace("{", "{{").replace("}", "}}")
