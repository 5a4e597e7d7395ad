"""Write the small results folder that every later version must open, and note what it offers.

Run it once for each format version, as `python tools/store_release.py tests/stored/v1`. A folder
that has been released is never written again.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from interface import contents_of, offered

ROOT = Path(__file__).resolve().parents[1]
NOT_NEEDED = ("benchmarks", "figures", "intermediates", "logs", "simulation", "tables", "work")
SITES = [{"latitude": 48.4 + 0.02 * n, "longitude": 16.7} for n in range(3)]
CONFIG = {
    "products": ["psd", "convergence", "dvv", "clock", "quality", "tomography", "spac", "design"],
    "simulation": {"stations": 8, "aperture_m": 6000, "wind_farm_east_m": 1500, "scatterers": 10},
    "data": {"start": "2021-03-01", "end": "2021-03-03"},
    "preprocess": {"sampling_rate": 2.5, "band": [0.3, 1.0]},
    "correlation": {"max_lag": 24},
    "psd": {"window": 21600},
    "beams": {"frequencies": [0.7], "period": 43200},
    "interference": {"band": [0.4, 1.0], "sources": "auto", "remove": True},
    "dispersion": {
        "frequencies": [0.7],
        "velocity": [350, 1200],
        "min_wavelengths": 2,
        "noise_directions": "beams",
    },
    "dvv": {"bands": [0.5, 0.9], "coda": [8, 22]},
    "spac": {"frequencies": [0.5], "max_distance": 3000},
    "design": {"candidates": SITES},
}


def main(folder: Path) -> None:
    if folder.exists():
        sys.exit(f"{folder} exists. Name a new folder.")
    with tempfile.TemporaryDirectory() as work:
        Path(work, "config.yaml").write_text(yaml.safe_dump(CONFIG))
        snakemake = [sys.executable, "-m", "snakemake", "-c2", "-s", str(ROOT / "Snakefile")]
        subprocess.run([*snakemake, "--configfile", "config.yaml"], cwd=work, check=True)
        unwanted = shutil.ignore_patterns(*NOT_NEEDED, "report.html", ".snakemake_timestamp")
        shutil.copytree(Path(work, "results"), folder / "results", ignore=unwanted)
        shutil.copy(Path(work, "config.yaml"), folder)
    notes = {"offered": offered(), "contents": contents_of(folder / "results")}
    (folder / "expected.json").write_text(json.dumps(notes, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
