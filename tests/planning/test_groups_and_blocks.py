import itertools

import numpy as np

from groundhum.geometry import paths_between
from groundhum.planning.blocks import calendar_blocks
from groundhum.planning.groups import cross_tiles, extend_groups, points_of

DAY = 86400
# Across the date line.
PLACES = np.random.default_rng(0).uniform([178, -20], [182, -18], (200, 2))
PLACES[:, 0] = (PLACES[:, 0] + 180) % 360 - 180
NAMES = [f"XX.{number}" for number in range(200)]
POINTS = dict(zip(NAMES, points_of(PLACES, True), strict=True))


def test_new_stations_never_change_a_group():
    first = extend_groups({}, {name: POINTS[name] for name in NAMES[50:]}, 32)
    second = extend_groups(first, POINTS, 32)
    assert {name: second[name] for name in first} == first
    assert sorted(itertools.chain(*second.values())) == sorted(NAMES)
    assert max(map(len, second.values())) <= 32


def test_a_limit_on_distance_drops_tiles_but_no_pair():
    groups = extend_groups({}, POINTS, 10)
    tiles = cross_tiles(groups, POINTS, [], 30_000)
    assert len(tiles) < 0.5 * len(cross_tiles(groups, POINTS, [], None))
    group_of = {site: group for group, sites in groups.items() for site in sites}
    near = paths_between(PLACES[:, None], PLACES, True).distance_m <= 30_000
    for a, b in zip(*np.nonzero(near), strict=True):
        assert "-".join(sorted([group_of[NAMES[a]], group_of[NAMES[b]]])) in tiles


def test_a_gather_has_one_tile_per_group():
    tiles = cross_tiles(extend_groups({}, POINTS, 10), POINTS, ["XX.77"], None)
    assert (len(tiles), sum(tile.pairs for tile in tiles.values())) == (20, 199)


def test_adding_days_leaves_inner_blocks_as_they_were():
    short = calendar_blocks(103 * DAY, 125 * DAY, 8, 1800, 0)
    long = calendar_blocks(90 * DAY, 140 * DAY, 8, 1800, 0)
    assert [block.days for block in short.values()] == [1, 8, 8, 5]
    assert [long[name] == block for name, block in short.items()] == [False, True, True, False]
