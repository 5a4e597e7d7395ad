"""How much an earlier release selects in the benign draws, which caution must not throw away."""

import json
import subprocess
from pathlib import Path

from recordings import REPOSITORY
from validation.mixed.runs import fingerprint, name_of

RELEASE = "c5410c4"
COUNTS = Path(__file__).with_name("baseline.json")


def unpack_release(folder):
    """The release's files, from git's history."""
    if not (folder / "Snakefile").exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=REPOSITORY)
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def record_counts(outcomes):
    """Add the counts of these runs of the release to those that are kept."""
    kept = json.loads(COUNTS.read_text())
    for outcome in outcomes:
        if not outcome.failure and not outcome.draw.conditions:
            counts = outcome.values.groupby("measure").selected.sum()
            entry = {"fingerprint": fingerprint(outcome.draw), "selected": counts.to_dict()}
            kept[name_of(outcome.draw)] = entry
    COUNTS.write_text(json.dumps(kept, indent=1, sort_keys=True) + "\n")


def baseline_counts(draw):
    """The selected values by measure, or None if the release has not been run on this draw."""
    entry = json.loads(COUNTS.read_text()).get(name_of(draw))
    return entry["selected"] if entry and entry["fingerprint"] == fingerprint(draw) else None
