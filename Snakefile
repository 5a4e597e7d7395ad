# groundhum: from continuous waveforms to noise spectra, correlations and maps.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
scripts = Path(workflow.basedir) / "scripts"
sys.path.insert(0, str(scripts))

from groundhum.planning import session
from groundhum.planning.job_shell import job_prefix
from groundhum.planning.sizing import Sizing
from groundhum.planning.wiring import Wiring
from groundhum.store import layout

shell.prefix(job_prefix(scripts))
plan = session.start(workflow, config)
wire, size, path = Wiring(plan), Sizing(plan), plan.path
intermediate = temp if plan.config.jobs.drop_intermediates else str


wildcard_constraints:
    group=r"g\d+",
    tile=r"g\d+-(g\d+|auto)|sac\d+",
    block=r"\d{4}-\d\d-\d\d",
    part=r"f\d+",
    edition="[0-9a-f]+",
    generation=r"\d+",
    shard=r"\d+",


rule all:
    default_target: True
    input:
        lambda _: session.final_target(plan, checkpoints, workflow.dryrun),
    localrule: True


onstart:
    session.begin(plan)


onsuccess:
    print(f"The report: {Path(path(layout.REPORT)).resolve()}")


include: "rules/simulation.smk"
include: "rules/archive.smk"
include: "rules/motion.smk"
include: "rules/psd.smk"
include: "rules/stationarity.smk"
include: "rules/correlation.smk"
include: "rules/checks.smk"
include: "rules/stacks.smk"
include: "rules/dispersion.smk"
include: "rules/convergence.smk"
include: "rules/dvv.smk"
include: "rules/interference.smk"
include: "rules/quality.smk"
include: "rules/beams.smk"
include: "rules/spac.smk"
include: "rules/tomography.smk"
include: "rules/design.smk"
include: "rules/report.smk"
