"""48 hours across two jobs, a 250 Hz day and headers that claim years, in one measured run."""

import struct
import subprocess
import sys

import numpy as np
import obspy
import pytest
import yaml

from groundhum import Results
from groundhum.store.motion import MotionFile
from workflows import command, local_environment
from written_archives import WITHOUT_REPORT, Archive, encoded, trace_of

START, DAY = obspy.UTCDateTime(2021, 3, 1), 86_400
TONE_HZ = 0.1234
# By station: the rate, and how late the first sample is.
CLOCKWORK = {"A": (1, 0), "B": (2.5, 0.31), "C": (0.99999, -0.4), "D": (4.9999, 0.1999)}
# A child starts with its parent's peak, so a small process has to stand between.
MEASURE = (
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[1:]); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
)


def write_archive(archive):
    for station, (rate, late) in CLOCKWORK.items():
        seconds = late + np.arange(round(2 * DAY * rate)) / rate
        tone = np.sin(2 * np.pi * TONE_HZ * seconds).astype("f4")
        trace = trace_of(f"XX.{station}..LHZ", tone, START + late, rate)
        archive.write(f"archive/{station}", encoded(trace))
    hour = np.random.default_rng(0).integers(-50, 50, 3600 * 250, dtype=np.int32)
    with (archive.folder / "archive/fast").open("wb") as file:
        for letter in "ZNE":
            file.write(encoded(trace_of(f"XX.FAST..DP{letter}", np.tile(hour, 24), START, 250)))
    pieces = [trace_of("XX.YEARS..LHZ", hour[:7200], START + days * DAY, 1) for days in (-4e3, 0)]
    sac = bytearray(encoded(trace_of("XX.YEARS..LHZ", hour[:3600], START + DAY, 1), kind="SAC"))
    struct.pack_into("<i", sac, 316, 2**31 - 1)
    archive.write("archive/years.mseed", encoded(*pieces))
    archive.write("archive/years.sac", bytes(sac))
    rows = [f"XX,{name},{100 * n},0" for n, name in enumerate([*CLOCKWORK, "FAST", "YEARS"])]
    archive.write("stations.csv", "\n".join(["network,station,x,y", *rows]))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The results, and the most memory (bytes) that any process of the run held."""
    folder = tmp_path_factory.mktemp("long")
    archive = Archive(folder, None)
    write_archive(archive)
    dates = {"start": "2021-03-01", "end": "2021-03-02"}
    settings = {
        "products": ["stacks"],
        "data": {"waveforms": "archive", "stations": "stations.csv", **dates},
        "preprocess": {"sampling_rate": 2, "band": [0.05, 0.4]},
        "correlation": {"components": ["ZZ", "TT"], "autocorrelations": False},
        "jobs": {"days_per_block": 1},
    }
    archive.write("array.yaml", yaml.safe_dump(settings))
    workflow = command(folder, *WITHOUT_REPORT, "--configfile", folder / "array.yaml")
    done = subprocess.run(
        [sys.executable, "-c", MEASURE, *workflow],
        env=local_environment(folder),
        capture_output=True,
        text=True,
        check=False,
    )
    (folder / "archive/fast").unlink()
    assert done.returncode == 0, done.stderr[-6000:]
    unit = 1 if sys.platform == "darwin" else 1024
    return Results(folder / "results"), unit * int(done.stdout.split()[-1])


@pytest.mark.parametrize("station", "BCD")
def test_48_hours_give_48_windows(run, station):
    assert run[0].windows("XX.A", f"XX.{station}").tolist() == [24, 24]


def test_a_tone_runs_on_through_midnight_and_from_job_to_job(run):
    days = [MotionFile(path) for path in sorted(run[0].folder.glob("intermediates/motion/**/*.h5"))]
    expected = np.sin(2 * np.pi * TONE_HZ * np.arange(2 * 2 * DAY) / 2)
    for station in CLOCKWORK:
        number = days[0].stations.names.index(f"XX.{station}")
        parts = [day.read(number, day.frame.first, day.frame.stop)[0] for day in days]
        assert np.abs(np.concatenate(parts) - expected)[400:-400].max() < 2e-3, station


def test_a_250_hz_day_and_claims_of_years_fit_in_a_gigabyte(run):
    results, peak_bytes = run
    assert results.windows("XX.A", "XX.FAST").tolist() == [24, 0]
    assert results.table("stations", station="XX.FAST").used_s[0] == 3 * DAY
    assert results.windows("XX.A", "XX.YEARS").tolist() == [2, 1]
    assert 21_600_000 * 4 < peak_bytes < 1e9
