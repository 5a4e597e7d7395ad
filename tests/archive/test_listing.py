from pathlib import Path

import pytest

from groundhum import GroundhumError
from groundhum.archive.listing import list_files
from groundhum.archive.trace_map import read_trace_map


def test_folders_globs_and_links(tmp_path):
    for name in "a [1]/x/é 1", "a [1]/.hidden", "a [1]/results/out", "b/2.ms", "b/2.txt":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "a [1]/x/loop").symlink_to(tmp_path / "a [1]")
    (tmp_path / "a [1]/broken").symlink_to(tmp_path / "nowhere")
    found = list_files([f"{tmp_path}/a [1]", f"{tmp_path}/*/*.ms"], [tmp_path / "a [1]/results"])
    assert [Path(path).name for path in found] == ["broken", "é 1", "2.ms"]


def test_trace_map(tmp_path):
    path = tmp_path / "traces.csv"
    path.write_text("Trace;Network;Station;Channel\n1;NA;007;\n2;NA;007;GPN\n")
    assert read_trace_map(path) == {"1": "NA.007..GPZ", "2": "NA.007..GPN"}
    path.write_text("trace,network,station\n1,XX,A\n1,XX,B\n")
    with pytest.raises(GroundhumError, match="stand only once"):
        read_trace_map(path)
