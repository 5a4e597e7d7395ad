"""1,000 stations and all 499,500 pairs, for one day at 5 Hz, through stacks and dispersion."""

import re

from benchmarks.archives import VELOCITY_M_S, Archive
from benchmarks.timing import WORK, fresh, groundhum, job_usage, print_profile, verdict
from groundhum import Results


def asked_for(folder):
    """The memory in MB that each job asked Snakemake for, by its log."""
    jobs = re.findall(
        r"log: \S*logs/(\w+)/(\S+)\.log.*?mem_mb=(\d+)", (folder / "output.txt").read_text(), re.S
    )
    return {(rule, name): int(memory) for rule, name, memory in jobs}


def main():
    archive, folder = Archive(WORK, 1000, 5, 1).written(), fresh("large")
    config = {
        "products": ["dispersion"],
        "data": archive.data_section(),
        "preprocess": {"sampling_rate": 5, "band": [0.1, 2]},
        "correlation": {"max_lag": 60},
        "dispersion": {"frequencies": [0.5, 0.75, 1.0], "velocity": [300, 1500]},
    }
    print(f"1,000 stations on two cores: {groundhum(folder, config, cores=2)}")
    print(re.search("From scratch.*", (folder / "output.txt").read_text())[0])
    print_profile(folder)
    results, asked, jobs = Results(folder / "results"), asked_for(folder), list(job_usage(folder))
    assert results.pair_count == 499_500 and len(jobs) == len(asked)
    picks = results.table("dispersion", ["velocity_m_s"], selected=True, kind="group").velocity_m_s
    print(f"{len(picks):,} picks were selected, of waves at {VELOCITY_M_S} m/s")
    verdict("the largest job's memory, MB", max(job[3] for job in jobs), 4000, False)
    share = max(memory / asked[rule, name] for rule, name, _, memory in jobs)
    verdict("the largest share of its requested memory that a job used", share, 1, False)


if __name__ == "__main__":
    main()
