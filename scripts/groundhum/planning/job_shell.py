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
        # Importing pyarrow would start a thread that the job was not given.
        "export JE_ARROW_MALLOC_CONF=background_thread:false",
    ]
    return "; ".join([*commands, ""]).replace("{", "{{").replace("}", "}}")
