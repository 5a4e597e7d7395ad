"""Write envs/*.yaml from the lists in envs/needs.toml. Pins that still fit are kept."""

import argparse
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]
ENVS = REPOSITORY / "envs"
PYTHON = "3.11"
# Wheels for this glibc run on RHEL 8 and later, so nothing is compiled on a cluster.
PLATFORM = "x86_64-manylinux_2_28"

TEMPLATE = """\
# Written by `make pins` from needs.toml. Edit that file, not this one.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python={python}
  - pip
  - pip:
{pins}"""


def read_needs() -> dict[str, list[str]]:
    """The direct needs of each environment, by its name."""
    return tomllib.loads((ENVS / "needs.toml").read_text())


def read_pins(environment: Path) -> list[str]:
    """The lines name==version of a conda file."""
    return re.findall(r"(?m)^ +- (\S+==\S+)$", environment.read_text())


def resolve(
    needs: Iterable[str], bounds: Iterable[str], preferred: Iterable[str], *options: str
) -> list[str]:
    """Pins of the needs and all that they bring, within the bounds. The options are uv's."""
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in {"needs.in": needs, "bounds.txt": bounds, "pins.txt": preferred}.items():
            Path(folder, name).write_text("\n".join(lines))
        command = (
            "uv pip compile needs.in --constraint bounds.txt --output-file pins.txt --quiet "
            f"--no-header --no-annotate --python-version {PYTHON} --python-platform {PLATFORM}"
        )
        subprocess.run([sys.executable, "-m", *command.split(), *options], cwd=folder, check=True)
        return Path(folder, "pins.txt").read_text().split()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upgrade", action="store_true", help="take the newest versions")
    upgrade, needs = parser.parse_args().upgrade, read_needs()
    bounds = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]["dependencies"]
    current = {pin for path in ENVS.glob("*.yaml") for pin in read_pins(path)}
    # Resolved together with Snakemake, so that one environment can also hold all of them.
    common = resolve(set(bounds).union(*needs.values()), [], [] if upgrade else current)
    for name, direct in needs.items():
        pins = resolve(direct, common, [], "--only-binary", ":all:")
        lines = "".join(f"      - {pin}\n" for pin in pins)
        (ENVS / f"{name}.yaml").write_text(TEMPLATE.format(python=PYTHON, pins=lines))
        print(f"envs/{name}.yaml: {len(pins)} packages")


if __name__ == "__main__":
    main()
