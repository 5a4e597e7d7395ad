"""Watches each job's script from within, and strikes it in mid-write where a test asks for that.

Python imports this at start when its folder is on PYTHONPATH. WATCH_FOLDER takes the records, and
WATCH_FAULTS names a fault for some rules, as JSON.
"""

import atexit
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path


def watch(script, folder):
    most = []

    def count_threads():
        names = [path.read_text().strip() for path in Path("/proc/self/task").glob("*/comm")]
        most[:] = max(most, names, key=len)

    def start_and_count(thread, start=threading.Thread.start):
        start(thread)
        count_threads()

    @atexit.register
    def record():
        # Pools of native threads last until now. Python's were counted as they started.
        count_threads()
        seen = {"script": script, "threads": most, "given": job().threads}
        seen["library"] = sys.modules["groundhum"].__file__
        seen["python"] = sys.prefix
        packages = [(name, module) for name, module in list(sys.modules.items()) if "." not in name]
        files = {name: str(getattr(module, "__file__", "")) for name, module in packages}
        seen["borrowed"] = [
            name
            for name, file in files.items()
            if "site-packages" in file and not file.startswith(sys.prefix)
        ]
        (folder / f"{script}-{os.getpid()}.job").write_text(json.dumps(seen))

    threading.Thread.start = start_and_count


def strike_in_mid_write(script, fault, folder):
    import h5py
    import pyarrow.parquet as pq

    marker, ballast = folder / f"{script}.fault", []

    def strike():
        first = not marker.exists()
        if first:
            outputs = [Path(name) for name in job().output]
            seen = {
                "job": os.environ["SLURM_JOB_ID"],
                "mem_mb": job().resources.mem_mb,
                "partial_bytes": sum(p.stat().st_size for p in partials_of(outputs)),
                "visible": [str(path) for path in outputs if path.exists()],
            }
            marker.write_text(json.dumps(seen))
        if fault == "memory" and not ballast:
            # Every attempt needs this much more, so only a larger request can get through.
            ballast.append(b"\1" * (json.loads(marker.read_text())["mem_mb"] << 20))
            time.sleep(60 if first else 3)
        elif fault == "cancel" and first:
            subprocess.run(["scancel", os.environ["SLURM_JOB_ID"]], check=True)
            time.sleep(60)
        elif fault == "kill" and first:
            os.kill(os.getpid(), signal.SIGKILL)

    def set_and_strike(dataset, *arguments, write=h5py.Dataset.__setitem__):
        write(dataset, *arguments)
        dataset.file.flush()
        strike()

    def write_and_strike(writer, *arguments, write=pq.ParquetWriter.write_table):
        write(writer, *arguments)
        strike()

    h5py.Dataset.__setitem__, pq.ParquetWriter.write_table = set_and_strike, write_and_strike


def partials_of(outputs):
    return [partial for path in outputs for partial in path.parent.glob(f".{path.name}.*.partial")]


def job():
    return sys.modules["__main__"].snakemake


if found := re.search(r"\.snakemake/scripts/tmp\w+\.(\w+)\.py$", sys.orig_argv[-1]):
    watch(found[1], Path(os.environ["WATCH_FOLDER"]))
    if fault := json.loads(os.environ.get("WATCH_FAULTS", "{}")).get(found[1]):
        strike_in_mid_write(found[1], fault, Path(os.environ["WATCH_FOLDER"]))
