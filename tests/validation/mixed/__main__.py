"""Run draws of mixed conditions and score them: PYTHONPATH=tests python -m validation.mixed"""

import argparse
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from recordings import REPOSITORY
from validation.mixed import baseline, runs
from validation.mixed.scores import shortfalls
from validation.mixed.summary import describe, draw_line, pooled_table


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m validation.mixed", description=__doc__)
    add = parser.add_argument
    add("--kind", choices=list(runs.SEEDS), help="both, unless given")
    add("--set", choices=["open", "held-back", "all"], default="open")
    add("--seeds", type=int, nargs="+", help="any seeds, in place of a set")
    add("--having", help="only draws with this condition, such as overtone or benign")
    add("--cores", type=int, default=1, help="how many draws run at once")
    add("--folder", type=Path, default=REPOSITORY / "build" / "mixed", help="for the runs")
    add("--inputs", type=Path, help="where inputs are cached; FOLDER/inputs unless given")
    add("--report", action="store_true", help="also make each draw's report")
    add("--snakemake", default="", help="more of its flags, as in --snakemake='-R RULE'")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--list", action="store_true", help="only say what each draw holds")
    mode("--write", action="store_true", help="only write the inputs")
    mode("--rescore", action="store_true", help="score the results in FOLDER, and run nothing")
    mode(
        "--baseline",
        action="store_true",
        help=f"run the benign draws on release {baseline.RELEASE}, and keep its counts",
    )
    return parser.parse_args()


def chosen_draws(options):
    kinds = [options.kind] if options.kind else list(runs.SEEDS)
    if options.seeds:
        draws = [runs.DRAW[kind](seed) for kind in kinds for seed in options.seeds]
    else:
        draws = runs.draws(options.set, kinds)
    wanted = "benign" if options.baseline else options.having
    return [draw for draw in draws if not wanted or wanted in (draw.conditions or ["benign"])]


def main():
    options = parse_arguments()
    draws, folder = chosen_draws(options), options.folder.resolve()
    cache = (options.inputs or folder / "inputs").resolve()
    if not draws:
        return "No draw fits these options. --list shows their conditions."
    if options.list or options.write:
        for draw in draws:
            if options.write:
                runs.written_inputs(draw, cache)
            print(describe(draw), flush=True)
        return 0
    repository = REPOSITORY
    if options.baseline:
        folder /= baseline.RELEASE
        repository = baseline.unpack_release(folder / "release")
    arguments = ["all" if options.report else runs.MANIFEST, *shlex.split(options.snakemake)]

    def outcome_of(draw):
        if options.rescore:
            return runs.judge_draw(draw, folder)
        return runs.run_draw(draw, folder, cache, repository, arguments)

    outcomes = []
    with ThreadPoolExecutor(options.cores) as pool:
        for outcome in pool.map(outcome_of, draws):
            print(draw_line(outcome), flush=True)
            outcomes.append(outcome)
    if options.baseline:
        baseline.record_counts(outcomes)
    print(f"\n{pooled_table(outcomes)}\n")
    if options.baseline:
        return int(any(outcome.failure for outcome in outcomes))
    failures = shortfalls(outcomes)
    print("\n".join(failures) or "Every threshold is met.")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
