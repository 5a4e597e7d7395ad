"""Every draw of mixed conditions, held back or not, through the whole workflow."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from validation.mixed.runs import SEEDS, draws, run_draw
from validation.mixed.scores import shortfalls
from validation.mixed.summary import draw_line, pooled_table

pytestmark = pytest.mark.validation


@pytest.mark.parametrize("kind", SEEDS)
def test_selected_values_hold_and_no_sound_station_is_blamed(kind, tmp_path):
    def outcome_of(draw):
        return run_draw(draw, tmp_path, tmp_path / "inputs")

    with ThreadPoolExecutor(int(os.environ.get("CORES", 2))) as pool:
        outcomes = list(pool.map(outcome_of, draws("all", [kind])))
    print("", *map(draw_line, outcomes), "", pooled_table(outcomes), sep="\n")
    failures = shortfalls(outcomes)
    assert not failures, "\n".join(failures)
