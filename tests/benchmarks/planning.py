"""Dry runs of the three examples, and the start-up of a cluster job, at their real size."""

import re

import deployments
from benchmarks.timing import fresh, groundhum, timed, verdict
from workflows import command

SAVE_PLAN = """
import sys, yaml
from groundhum.planning.planner import make_plan
make_plan(yaml.safe_load(open("array.yaml")), allow_no_files=True).save()
"""


def dry_run(name):
    folder = fresh(name)
    usage = groundhum(folder, deployments.prepare(name, folder), "-n")
    output = (folder / "output.txt").read_text()
    print(f"\n{name}: {usage}\n{re.search('From scratch.*', output)[0]}")
    jobs = int(re.search(r"^total +(\d+)", output, re.M)[1])
    files = int(re.search(r"about ([\d,]+) files", output)[1].replace(",", ""))
    verdict("dry run, seconds of CPU", usage.cpu_s, 60, False)
    verdict("dry run, MB", usage.peak_mb, 1000, False)
    verdict("jobs", jobs, 20_000, False)
    verdict("files, with logs and benchmarks", files, 100_000, False)
    return folder


def job_start_up(folder):
    """Snakemake as Slurm starts it, up to the point at which the script would run."""
    timed([command(folder)[0], "-c", SAVE_PLAN], folder)
    target = "evaluate_instruments:group=g038"
    arguments = [
        "--mode",
        "remote",
        "--target-jobs",
        target,
        "--allowed-rules",
        target.split(":")[0],
    ]
    usage = timed(command(folder, "-n", *arguments, "--configfile", "array.yaml"), folder)
    verdict("a cluster job's start-up with 4,907 stations, seconds of CPU", usage.cpu_s, 5, False)


if __name__ == "__main__":
    dry_run("linear")
    dry_run("continental")
    job_start_up(dry_run("nodal"))
