"""Answers the calls that Snakemake makes to conda, with a virtual environment of the pip pins.

This shows that jobs run under the pinned packages, entered the way Snakemake enters an environment.
It shows nothing about conda itself. CONDA_STAND_IN names a folder for bin/ and the environments.
"""

import json
import os
import re
import sys
from pathlib import Path

ROOT = Path(os.environ["CONDA_STAND_IN"])


def create(file, prefix):
    """Link to the environment that the test built from the same pins."""
    pins = re.findall(r"\S+==\S+", Path(file).read_text())
    built = next(p.parent for p in ROOT.glob("*/pins.txt") if p.read_text().split() == pins)
    Path(prefix).symlink_to(built)


match sys.argv[1:]:
    case ["--version"]:
        print("conda 25.1.0")
    case ["info", "--json"]:
        print(json.dumps({"conda_prefix": str(ROOT), "platform": "linux-64"}))
    case ["config", "--get", "channel_priority", "--json"]:
        print(json.dumps({"get": {"channel_priority": "strict"}}))
    case ["env", "create", *options]:
        create(*(options[options.index(name) + 1] for name in ("--file", "--prefix")))
    case ["clean", *_]:
        pass
    case other:
        sys.exit(f"the stand-in for conda does not know {other}")
