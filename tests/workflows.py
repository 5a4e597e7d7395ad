"""Running the real workflow from a test."""

import os
import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import yaml

from groundhum import Results
from recordings import REPOSITORY


@dataclass
class Run:
    folder: Path
    status: int
    output: str

    @property
    def results(self):
        assert self.status == 0, self.output[-6000:]
        return Results(self.folder / "results")

    @property
    def jobs(self):
        """How many jobs of each rule ran, or would run."""
        rules = re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", self.output, re.MULTILINE)
        return Counter(rule for rule in rules if rule != "all")

    @property
    def message(self):
        """The output of a run that failed as it should: with a message and no traceback."""
        assert self.status != 0, self.output[-3000:]
        assert "Traceback" not in self.output, self.output[-6000:]
        return self.output


def command(folder, *arguments):
    snakefile = ["-s", str(REPOSITORY / "Snakefile"), "-d", str(folder)]
    return [sys.executable, "-m", "snakemake", *snakefile, "-c2", *map(str, arguments)]


def local_environment(folder):
    """Slurm's clients, if installed, would wait ten seconds for a controller at every start."""
    no_slurm = folder / ".no-slurm.conf"
    no_slurm.touch()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Without cached bytecode every job would compile the library anew.
    return {**os.environ, "SLURM_CONF": str(no_slurm), "PATH": path, "PYTHONDONTWRITEBYTECODE": ""}


def snakemake(folder, config=None, *arguments):
    """Run in `folder` on this config, or on the demo's if it is None."""
    folder.mkdir(parents=True, exist_ok=True)
    if config is not None:
        (folder / "array.yaml").write_text(yaml.safe_dump(config))
        arguments = (*arguments, "--configfile", folder / "array.yaml")
    done = subprocess.run(
        command(folder, *arguments),
        cwd=folder,
        env=local_environment(folder),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    return Run(folder, done.returncode, done.stdout)
