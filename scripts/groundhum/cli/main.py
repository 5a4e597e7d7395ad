"""The command line: `groundhum init`, `export` and `ftan`."""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from groundhum.cli import project
from groundhum.errors import GroundhumError
from groundhum.version import __version__


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. A fault ends the program with its message."""
    options = make_parser().parse_args(arguments)
    try:
        options.run(options)
    except (GroundhumError, OSError) as error:
        sys.exit(f"groundhum: {error}")


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="groundhum", description="Ambient seismic noise, from waveforms to maps."
    )
    parser.add_argument("--version", action="version", version=f"groundhum {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    summary = "lay out a project to run snakemake in, on the demo or on your data"
    init = commands.add_parser("init", help=summary, description=summary)
    init.add_argument("folder", type=Path, metavar="FOLDER")
    for name, meaning in {
        "--waveforms": "folders, files or quoted globs; the config is written to suit them",
        "--stations": "StationXML, SEED, RESP, pole-zero, SAC or CSV files",
    }.items():
        init.add_argument(name, nargs="+", action="extend", metavar="PATH", help=meaning)
    init.add_argument(
        "--upgrade",
        action="store_true",
        help="bring the workflow's files to this version; config/ and profiles/slurm/ are kept",
    )
    init.set_defaults(run=_init)

    summary = "write the stacks of a finished run as SAC files, or its picks as CSV"
    export = commands.add_parser("export", help=summary, description=summary)
    export.add_argument("results", type=Path, metavar="RESULTS")
    export.add_argument("folder", type=Path, metavar="FOLDER")
    what = export.add_mutually_exclusive_group()
    what.add_argument("--cleaned", action="store_true", help="the stacks without isolated sources")
    what.add_argument("--picks", action="store_true", help="the selected dispersion picks instead")
    export.set_defaults(run=_export)

    summary = "draw one pair's FTAN images with its picks"
    ftan = commands.add_parser("ftan", help=summary, description=summary)
    ftan.add_argument("results", type=Path, metavar="RESULTS")
    ftan.add_argument("a", metavar="STATION_A")
    ftan.add_argument("b", metavar="STATION_B")
    ftan.add_argument("image", type=Path, metavar="IMAGE", help="a .png, .pdf or .svg file")
    ftan.add_argument("--component", default="ZZ", type=str.upper)
    ftan.set_defaults(run=_ftan)
    return parser


def _init(options: argparse.Namespace) -> None:
    folder, config_name, config = options.folder, project.CONFIG, ""
    if bool(options.waveforms) != bool(options.stations):
        raise GroundhumError("Give both --waveforms and --stations, or neither for the demo.")
    if options.waveforms:
        from groundhum.cli.suggestion import suggest_config  # slow to import

        config_name, results = project.free_config_name(folder)
        config = suggest_config(options.waveforms, options.stations, folder, results)
    changes = project.lay_out(folder, options.upgrade, {config_name: config} if config else {})
    if config:
        print(f"{folder / config_name}:\n\n{config}")
    print(f"{folder} holds groundhum {__version__}; {changes} files were written or removed.")
    snakemake = "snakemake" + (
        f" --configfile {config_name}" if config_name != project.CONFIG else ""
    )
    print(
        f"\n  cd {shlex.quote(os.fspath(folder))}\n"
        f"  {snakemake} -n               # list the jobs\n"
        f"  {snakemake} -c2              # run on two cores\n"
        f"  {snakemake} --profile slurm  # run on a cluster; see {project.SITE_PROFILE}config.yaml"
    )


def _export(options: argparse.Namespace) -> None:
    # These are slow to import, as are the figures.
    from groundhum.export.picks import export_picks
    from groundhum.export.sac import export_sac

    if options.picks:
        paths, what = export_picks(options.results, options.folder), "tables of picks"
    else:
        paths, what = export_sac(options.results, options.folder, cleaned=options.cleaned), "stacks"
    print(f"Wrote {len(paths)} {what} under {options.folder}.")


def _ftan(options: argparse.Namespace) -> None:
    from groundhum.figures.raster import save
    from groundhum.report.pair_ftan import ftan_figure
    from groundhum.results import Results

    if options.image.suffix not in (".png", ".pdf", ".svg"):
        raise GroundhumError(f"{options.image} must end in .png, .pdf or .svg.")
    save(
        ftan_figure(Results(options.results), options.a, options.b, options.component),
        options.image,
    )
    print(f"Wrote {options.image}.")
