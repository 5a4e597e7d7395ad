"""groundhum beside MSNoise and NoisePy, in turn, on the same work and one core.

The work: resample to 20 Hz, remove the response, hourly windows, whiten 0.1 to 5 Hz, all ZZ pairs,
lags to 120 s, and a daily stack on disk.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import obspy
from scipy import signal

from benchmarks.archives import START, Archive
from benchmarks.timing import WORK, fresh, groundhum, job_usage, print_profile, timed, verdict
from groundhum import Results

PEERS = Path(__file__).parent / "peers"
DAY = str(START.date)


def config(archive, days=1, **correlation):
    shared = {"max_lag": 120, "whiten": [0.1, 5], "autocorrelations": False}
    return {
        "products": ["stacks"],
        "data": archive.data_section(days),
        "preprocess": {"sampling_rate": 20, "band": [0.05, 8], "response": "velocity"},
        "correlation": shared | correlation,
    }


def environment_of(peer, python):
    folder = WORK / "environments" / peer
    if not (folder / "installed").exists():
        uv = [sys.executable, "-m", "uv", "--quiet"]
        subprocess.run([*uv, "venv", "--clear", "--python", python, folder], check=True)
        install = ["pip", "install", "--compile-bytecode", "--python", folder / "bin" / "python"]
        subprocess.run([*uv, *install, "-r", PEERS / f"{peer}.txt"], check=True)
        (folder / "installed").touch()
    return folder / "bin" / "python"


def python_3_10():
    """NoisePy supports no later Python."""
    candidates = [shutil.which("python3.10"), *Path.home().glob(".pyenv/versions/3.10*/bin/python")]
    works = (
        c for c in candidates if c and not subprocess.run([c, "-V"], capture_output=True).returncode
    )
    return next(works, None)


def msnoise(archive, stations, *master):
    python, folder = environment_of("msnoise", sys.executable), fresh("msnoise")
    arguments = [archive.folder, DAY, str(stations), *master]
    return timed([python, PEERS / "run_msnoise.py", *arguments], folder)


def likeness(one, other, slack=0):
    """The correlation coefficient within the band, allowing for a shift of `slack` samples."""
    bandpass = signal.butter(4, [0.2, 4], "bandpass", fs=20, output="sos")
    one, other = (signal.sosfiltfilt(bandpass, np.asarray(trace, float)) for trace in (one, other))
    return max(np.corrcoef(one, np.roll(other, shift))[0, 1] for shift in range(-slack, slack + 1))


def whole_run(archive, target, turns=1):
    """The turn with the median ratio counts. Short runs need several: a machine's speed drifts."""
    label = f"{archive.stations} stations at {archive.rate} Hz"
    folder, runs = WORK / "groundhum", []
    print(f"\n{label}")
    for _ in range(turns):
        ours = groundhum(fresh("groundhum"), config(archive))
        runs.append((ours, theirs := msnoise(archive, archive.stations)))
        print(f"  MSNoise   {theirs}\n  groundhum {ours}")
    ours, theirs = sorted(runs, key=lambda run: run[1].cpu_s / run[0].cpu_s)[turns // 2]
    print_profile(folder)
    results, agreement = Results(folder / "results"), []
    files = sorted((WORK / "msnoise").glob("STACKS/01/001_DAYS/ZZ/*/*"))
    assert len(files) == results.pair_count == archive.stations * (archive.stations - 1) // 2
    for file in files[:: len(files) // 50]:
        _, a, _, b = file.parent.name.split("_")
        agreement.append(likeness(results.stack(f"XX.{a}", f"XX.{b}"), obspy.read(file)[0].data))
    assert min(agreement) > 0.95, f"the correlations disagree: {min(agreement)}"
    print(f"  their correlations agree, with a coefficient of at least {min(agreement):.3f}")
    verdict(f"whole run, {label}: times faster", theirs.cpu_s / ours.cpu_s, target)
    verdict(f"whole run, {label}: times less memory", theirs.peak_mb / ours.peak_mb, 1)
    return runs


def beside_noisepy(archive, our_seconds, stack):
    print(f"\n{archive.stations} stations at {archive.rate} Hz")
    if not (python := python_3_10()):
        print("  NoisePy is left out, as there is no Python 3.10")
        return
    folder = fresh("noisepy")
    script = [environment_of("noisepy", python), PEERS / "run_noisepy.py"]
    theirs = timed([*script, archive.folder, DAY, "pair.npy"], folder)
    # NoisePy's zero lag is one sample off centre.
    agreement = likeness(stack, np.load(folder / "pair.npy"), slack=1)
    assert agreement > 0.9, f"the correlations disagree: {agreement}"
    print(
        f"  NoisePy   {theirs}: {theirs.cpu_s / our_seconds:.1f} times ours, alike: {agreement:.2f}"
    )


def whole_and_pair_jobs(folder, settings):
    whole = groundhum(folder, settings).cpu_s
    return whole, sum(cpu for rule, _, cpu, _ in job_usage(folder) if rule.endswith("_tile"))


def further_pair_days(archive, one_day, theirs):
    """All pairs less one master's gather: the same stations, and so the same work on them."""
    pairs = (archive.stations - 1) * (archive.stations - 2) // 2
    per_pair = (theirs.cpu_s - msnoise(one_day, archive.stations, "XX.S0000").cpu_s) / pairs
    print(
        f"\nA further pair-day\n  MSNoise   {1e3 * per_pair:.3f} ms, on one day with its stack kept"
    )
    folder = fresh("groundhum")
    # This run leaves the window spectra, so that the timed ones redo only the pairs and the report.
    groundhum(folder, config(archive, archive.days, masters=["XX.S0001"]))
    for keep, target in ("daily", 70), ("total", 250):
        # A difference of two short runs is noisy, so it is the median of five.
        seconds = [
            whole_and_pair_jobs(folder, config(archive, archive.days, keep=keep, masters=masters))
            for masters in 5 * [["XX.S0000"], []]
        ]
        whole, logged = np.diff(seconds, axis=0)[::2].T / pairs / archive.days
        ours = np.median(whole)
        assert ours > 0, "the machine's speed varies too much to measure this"
        print(f"  groundhum {1e3 * ours:.3f} ms with keep: {keep}, over {archive.days} days")
        print(f"    each turn: {np.round(1e3 * whole, 3)}")
        print(f"    by the logs of the jobs that correlate and stack: {np.round(1e3 * logged, 3)}")
        verdict(f"each further pair-day, keep: {keep}: times faster", per_pair / ours, target)
    return per_pair


def median_seconds(turns):
    return np.median([[usage.cpu_s for usage in turn] for turn in turns], axis=0)


def further_station_days(archive, one_day, one_day_turns, per_pair):
    """MSNoise is let off its further pairs, and groundhum is not. Each time is a median."""
    few, pairs = 4, archive.stations * (archive.stations - 1) // 2
    turns = [
        (msnoise(one_day, few), groundhum(fresh("groundhum"), config(archive, archive.days)))
        for _ in range(3)
    ]
    fewer, longer = median_seconds(turns)
    ours, theirs = median_seconds(one_day_turns)
    theirs -= fewer + per_pair * (pairs - few * (few - 1) // 2)
    theirs /= archive.stations - few
    ours = (longer - ours) / archive.stations / (archive.days - 1)
    print(
        f"\nA further station-day at 100 Hz\n  MSNoise   {theirs:.3f} s\n  groundhum {ours:.3f} s"
    )
    verdict("each further station-day at 100 Hz: times faster", theirs / ours, 7)


def main():
    fast, many = Archive(WORK, 24, 100, 4), Archive(WORK, 96, 20, 8)
    # One-day copies, so that neither tool pays for indexing days that it does not use.
    fast_day, many_day = (Archive(WORK, a.stations, a.rate, 1).written() for a in (fast, many))
    groundhum(fresh("groundhum"), config(fast_day), "-n")
    at_100_hz = whole_run(fast_day, 4, turns=3)
    last = f"XX.{fast.name(fast.stations - 1)}"
    stack = Results(WORK / "groundhum" / "results").stack("XX.S0000", last)
    per_pair = further_pair_days(many.written(), many_day, whole_run(many_day, 10)[0][1])
    further_station_days(fast.written(), fast_day, at_100_hz, per_pair)
    beside_noisepy(fast_day, median_seconds(at_100_hz)[0], stack)


if __name__ == "__main__":
    main()
