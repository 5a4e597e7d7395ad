"""Write the manifest, by which `Results` finds the current files, and the tables as CSV."""

import shutil
import time
from pathlib import Path

import pyarrow as pa

from groundhum.jobs.running import Job, run
from groundhum.store import layout
from groundhum.store.correlations import TileFiles
from groundhum.store.files import write_json
from groundhum.store.spreadsheets import write_csv
from groundhum.store.tables import count_rows, read_table, schema_of
from groundhum.times import format_time
from groundhum.version import __version__

# A spreadsheet shows no more than about this.
MOST_CSV_ROWS = 1_000_000


def main(job: Job) -> None:
    rows = (TileFiles([path]).rows for path in job.input.stacks)
    pairs = sum(len(set((r.keys // len(r.components))[r.a != r.b].tolist())) for r in rows)
    manifest = {**job.params.contents, "pair_count": pairs, "groundhum_version": __version__}
    manifest["written"] = format_time(time.time())
    for name, parts in manifest["tables"].items():
        paths = [Path(job.output.manifest).parent / part for part in parts]
        if sum(map(count_rows, paths)) <= MOST_CSV_ROWS:
            empty = pa.Table.from_batches([], schema_of(name))
            table = pa.concat_tables([empty, *map(read_table, paths)])
            write_csv(Path(job.output.tables) / f"{name}.csv", table)
    if parts := manifest["tables"].get("tomography"):
        remove_superseded_maps(Path(job.output.manifest).parent, {Path(p).stem for p in parts})
    write_json(job.output.manifest, manifest)


def remove_superseded_maps(results: Path, current: set[str]) -> None:
    """NetCDF files are opened without the manifest, so old ones would pass for new."""
    for folder in results.glob(layout.MAPS.format(part="f[0-9][0-9]")):
        if folder.name not in current and folder.is_dir():
            shutil.rmtree(folder)


run(main, globals())
