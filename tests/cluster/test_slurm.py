"""The workflow on a real Slurm, undisturbed and with faults.

A run spends most of its time waiting for Slurm, so all scenarios start at once.
"""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from cluster.comparison import assert_same_file, assert_same_results, stored_files
from cluster.one_node import one_node_cluster
from cluster.projects import (
    SMALL,
    TYPICAL,
    new_project,
    run_in,
    run_locally,
    watch_folder,
    watched_jobs,
)
from groundhum.store import layout

pytestmark = pytest.mark.slurm

ON_SLURM = [
    *("snakemake", "--profile", "slurm", "--sdm", "env-modules"),
    *("--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1),
]
FAULTS = {
    "whiten_windows": "kill",
    "measure_dvv": "kill",
    "correlate_tile": "cancel",
    "compute_psd": "memory",
}


def run_on(cluster, folder, *arguments, **variables):
    return run_in(folder, cluster.inside(*ON_SLURM, *arguments, cwd=folder), **variables)


def demo_scenario(cluster, root, _):
    run = run_on(cluster, new_project(root / "demo", TYPICAL))
    return SimpleNamespace(run=run, local=run_locally(new_project(root / "demo-local", TYPICAL)))


def fault_scenario(cluster, root, _):
    """Also the run of a site that has edited the profile, and one whose jobs have threads."""
    folder = new_project(root / "faults", SMALL)
    profile = folder / "profiles/slurm/config.yaml"
    edited = profile.read_text().replace("# default-resources", "default-resources")
    profile.write_text(
        edited.replace("#   slurm_partition: my_partition", "  slurm_partition: long")
    )
    threads = ["--set-threads", "ground_motion=2"]
    return run_on(cluster, folder, *threads, WATCH_FAULTS=json.dumps(FAULTS))


def full_disk_scenario(cluster, root, reference):
    """The whole project, Snakemake's records included, lies on a disk that fills in mid-run."""
    laid_out, folder = new_project(root / "laid-out", SMALL), root / "disk"
    expected = reference.result().folder / "results"
    half_the_motion = size_of(expected / "intermediates/motion") // 2
    room = 3 * size_of(laid_out) + size_of(expected / "simulation") + half_the_motion
    folder.mkdir()
    cluster.call("mount", "-t", "tmpfs", "-o", f"size={room}", "tmpfs", folder)
    cluster.call("cp", "-aT", laid_out, folder)
    first = run_on(cluster, folder)
    cluster.call("cp", "-a", folder / "results", root / "when-full")
    cluster.call("mount", "-o", "remount,size=1g", folder)
    second = run_on(cluster, folder)
    cluster.call("cp", "-a", folder / "results", root / "with-room")
    return SimpleNamespace(
        first=first, second=second, when_full=root / "when-full", with_room=root / "with-room"
    )


def late_file_scenario(cluster, root, reference):
    expected, archive = reference.result().folder / "results", root / "archive"
    shutil.copytree(expected / layout.SIMULATED_WAVEFORMS, archive)
    files = {"waveforms": str(archive), "stations": str(expected / layout.SIMULATED_STATIONS)}
    config = SMALL | {"data": SMALL["data"] | files}
    del config["simulation"]
    late = max(path for path in archive.rglob("*") if path.is_file())
    held_back = late.rename(root / "held-back")
    folder = run_locally(new_project(root / "late", config)).folder
    os.utime(held_back.rename(late), (1e9, 1e9))
    return SimpleNamespace(
        second=run_on(cluster, folder),
        third=run_on(cluster, folder),
        clean=run_locally(new_project(root / "late-clean", config)),
    )


def size_of(folder):
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*"))


@pytest.fixture(scope="module")
def cluster():
    with one_node_cluster() as running:
        yield running


@pytest.fixture(scope="module")
def scenarios(cluster, tmp_path_factory):
    root = tmp_path_factory.mktemp("slurm")
    plays = [demo_scenario, fault_scenario, full_disk_scenario, late_file_scenario]
    with ThreadPoolExecutor(len(plays) + 1) as pool:
        reference = pool.submit(run_locally, new_project(root / "reference", SMALL))
        started = {play: pool.submit(play, cluster, root, reference) for play in plays}
    return started | {"reference": reference}


@pytest.fixture
def undisturbed(scenarios):
    return scenarios["reference"].result().results.folder


def test_slurm_gives_the_numbers_of_a_local_run(scenarios, cluster):
    demo = scenarios[demo_scenario].result()
    assert_same_results(demo.run.results.folder, demo.local.results.folder)
    states = cluster.jobs(demo.run.folder, "State")
    assert states == [["COMPLETED"]] * demo.local.jobs.total()


def test_jobs_import_the_library_beside_the_snakefile(scenarios):
    """These tests run where another copy is installed."""
    folder = scenarios[demo_scenario].result().run.folder
    libraries = {job["library"] for job in watched_jobs(folder)}
    assert libraries == {str(folder / "scripts/groundhum/__init__.py")}


def test_no_job_starts_more_threads_than_it_was_given(scenarios):
    demo, faulty = scenarios[demo_scenario].result().run, scenarios[fault_scenario].result()
    jobs = watched_jobs(demo.folder)
    assert len(jobs) == demo.jobs.total()
    jobs += [job for job in watched_jobs(faulty.folder) if job["script"] not in FAULTS]
    assert any(job["given"] == 2 and len(job["threads"]) > 2 for job in jobs)
    # The main thread of this script only waits for its pool.
    idle = {"ground_motion": 1}
    assert not [j for j in jobs if len(j["threads"]) - idle.get(j["script"], 0) > j["given"]]


def test_a_sites_partition_is_used(scenarios, cluster):
    folder = scenarios[fault_scenario].result().folder
    assert {partition for (partition,) in cluster.jobs(folder, "Partition")} == {"long"}


@pytest.mark.parametrize("script", FAULTS)
def test_a_job_struck_in_mid_write_shows_no_file(scenarios, cluster, script):
    run = scenarios[fault_scenario].result()
    struck = json.loads((watch_folder(run.folder) / f"{script}.fault").read_text())
    assert struck["partial_bytes"] > 0
    assert not struck["visible"]
    state = dict(cluster.jobs(run.folder, "JobID", "State"))[struck["job"]]
    assert state != "COMPLETED"
    if FAULTS[script] == "cancel":
        assert state == "CANCELLED"
    if FAULTS[script] == "memory":
        lines = (cluster.folder / "slurmd.log").read_text().splitlines()
        assert any(f"{struck['job']}" in line and "exceeded memory" in line for line in lines)


def test_retries_end_in_the_results_of_an_undisturbed_run(scenarios, undisturbed):
    run = scenarios[fault_scenario].result()
    assert_same_results(run.results.folder, undisturbed)
    assert not list(run.folder.rglob("*.partial"))


def test_a_full_disk_is_named_and_leaves_only_whole_files(scenarios, undisturbed):
    disk = scenarios[full_disk_scenario].result()
    assert disk.first.status != 0
    assert "No space left on device" in disk.first.output
    assert not (disk.when_full / layout.MANIFEST).exists()
    names = stored_files(disk.when_full, leave_out=())
    assert names
    for name in names:
        assert_same_file(disk.when_full / name, undisturbed / name)


def test_a_second_run_after_a_full_disk_gives_the_same_results(scenarios, undisturbed):
    disk = scenarios[full_disk_scenario].result()
    assert disk.second.status == 0, disk.second.output[-6000:]
    assert "simulate_archive" not in disk.second.jobs
    assert_same_results(disk.with_room, undisturbed)
    assert not list(disk.with_room.rglob("*.partial"))


def test_a_late_file_is_taken_in(scenarios):
    late = scenarios[late_file_scenario].result()
    assert_same_results(late.second.results.folder, late.clean.results.folder)
    assert late.second.jobs["notice_changes"] == late.second.jobs["ground_motion"] == 1
    assert late.third.status == 0
    assert not late.third.jobs
