"""One recording, damaged in a different way at each station of one run.

Every window is kept apart, so that harm to any other than the damaged ones shows.
"""

import gzip
import html
import struct

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from analytic_field import delayed, noise
from groundhum import GroundhumError
from groundhum.jobs.verdict import judge
from workflows import snakemake
from written_archives import (
    FIRST_S,
    LAST_S,
    SPAN_S,
    START,
    Archive,
    coefficient,
    config,
    encoded,
    part,
    record,
    records_of,
)

MOTION = delayed(noise(1), 7) + noise(2)
ODD_NAME = "=1+1 <b>é.txt"
# Records of 512 bytes hold 114 single-precision samples, and so 11.4 s.
RECORD_S = 11.4
THIN, LOUD = "under 90% of its data", "far louder"


def at_record(number):
    return FIRST_S + number * RECORD_S


# By station: the rows of `skipped` as (kind, file, start, end, words), and the windows harmed.
EXPECTED = {
    "CLEAN": ([], []),
    "GAP": ([("gap", "", 3100, 3400, "no data"), ("window", "", 3000, 3600, THIN)], [5]),
    "SHORT": ([("gap", "", 3300, 3302, "bridged")], []),
    "NIGHT": ([("gap", "", 6600, 7800, "no data")], [11, 12]),
    "NAN": (
        [("unusable", "XX.NAN..HHZ.mseed", 3100, 3400, "NaN"), ("window", "", 3000, 3600, THIN)],
        [5],
    ),
    "INF": ([("unusable", "XX.INF..HHZ.mseed", 3300, 3300.1, "infinite")], []),
    "ZEROS": (
        [("unusable", "XX.ZEROS..HHZ.mseed", 3100, 3400, "zero"), ("window", "", 3000, 3600, THIN)],
        [5],
    ),
    "DEAD": ([("unusable", "XX.DEAD..HHZ.mseed", 0, SPAN_S, "flat")], range(24)),
    "SPIKE": ([("window", "", 3000, 3600, LOUD)], [5]),
    "CLASH": ([("overlap", "other", 3100, 3400, "different samples")], []),
    "EMPTY": ([("gap", "", 3600, 7200, "no data")], range(6, 12)),
    "CUT": (
        [
            ("file", "cut", at_record(1000), at_record(1001), "cut off"),
            ("gap", "", at_record(1000), SPAN_S, "no data"),
            ("window", "", 10_800, 11_400, THIN),
        ],
        range(18, 24),
    ),
    "JUNK": (
        [
            ("file", "junk", at_record(300), at_record(320), "not miniSEED"),
            ("gap", "", at_record(300), at_record(320), "no data"),
            ("window", "", 3000, 3600, THIN),
        ],
        [5],
    ),
    "STEIM": ([("file", "steim", 3600, 7200, "cannot be decoded")], range(6, 12)),
    "CRC": ([("gap", "", 0, 3600, "no data")], range(6)),
    "YEARS": ([("file", "years.sac", SPAN_S - 600, FIRST_S + 2e8, "cut off")], []),
    "NORES": ([("unusable", "", 0, SPAN_S, "no valid response")], range(24)),
    "ENDED": ([("unusable", "", 9000, SPAN_S, "no epoch")], range(15, 24)),
    "SLOW": ([("unusable", "", 0, SPAN_S, "too low for preprocess.band")], range(24)),
    "MUTE": ([("gap", "", 0, SPAN_S, "no data")], range(24)),
    "LOST": ([("unused", "lost", 0, SPAN_S, "not in data.stations")], range(24)),
}


def plain(station, **options):
    return record(f"XX.{station}..HHZ", MOTION, **options)


def spoilt(station, first, last, value, dtype="i4"):
    trace = part(plain(station), FIRST_S, LAST_S, dtype)
    trace.data[round(10 * (first - FIRST_S)) : round(10 * (last - FIRST_S))] = value
    return trace


def around(station, first, last):
    trace = plain(station)
    return part(trace, FIRST_S, first), part(trace, last, LAST_S)


def write_damaged_samples(archive):
    archive.add(*around("GAP", 3100, 3400))
    archive.add(*around("SHORT", 3300, 3302))
    archive.add(*around("NIGHT", 6600, 7800))
    archive.add(spoilt("NAN", 3100, 3400, np.nan, "f4"))
    archive.add(spoilt("INF", 3300, 3300.1, np.inf, "f4"))
    archive.add(spoilt("ZEROS", 3100, 3400, 0))
    archive.add(spoilt("DEAD", FIRST_S, LAST_S, 77))
    archive.add(spoilt("SPIKE", 3300, 3300.1, 2e9, "f4"))
    archive.add(plain("CLASH"))
    archive.write(
        "archive/other", encoded(record("XX.CLASH..HHZ", noise(3), first=3100, last=3400))
    )


def write_damaged_files(archive):
    archive.add(*around("EMPTY", 3600, 7200))
    archive.write("archive/empty", b"")
    archive.write(f"archive/{ODD_NAME}", "Field notes: it rained.\n")
    records = records_of(part(plain("CUT"), FIRST_S, LAST_S, "f4"))
    archive.write("archive/cut", b"".join(records[:1000]) + records[1000][:200])
    records = records_of(part(plain("JUNK"), FIRST_S, LAST_S, "f4"))
    archive.write("archive/junk", b"".join([*records[:300], b"\xa5" * 10_240, *records[320:]]))
    archive.add(*around("STEIM", 3600, 7200))
    records = records_of(part(plain("STEIM"), 3600, 7200))
    archive.write("archive/steim", b"".join(r[:64] + b"\xff" * 448 for r in records))
    archive.add(part(plain("CRC"), 3600, LAST_S))
    packed = gzip.compress(encoded(part(plain("CRC"), FIRST_S, 3600)))
    archive.write("archive/crc.gz", packed[:-8] + b"0000" + packed[-4:])
    sac = bytearray(encoded(part(plain("YEARS"), FIRST_S, SPAN_S - 600), kind="SAC"))
    struct.pack_into("<i", sac, 316, 2_000_000_000)
    archive.write("archive/years.sac", bytes(sac))
    archive.write("archive/after", encoded(part(plain("YEARS"), SPAN_S - 600, LAST_S)))
    for station in "CUT", "JUNK", "YEARS":
        archive.describe(f"XX.{station}..HHZ")


def write_faulty_metadata(archive):
    archive.add(plain("NORES"), sensor=None)
    archive.add(plain("ENDED"), end_date=START + 9000)
    archive.add(plain("SLOW", rate=1))
    archive.describe("XX.MUTE..HHZ")
    archive.write("archive/lost", encoded(plain("LOST")))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    archive = Archive(tmp_path_factory.mktemp("damaged"), (48.0, 16.05))
    archive.add(record("XX.REF..HHZ", noise(1)), place=(48.0, 16.0))
    archive.add(plain("CLEAN"))
    for write in write_damaged_samples, write_damaged_files, write_faulty_metadata:
        write(archive)
    archive.close()
    settings = config()
    settings["correlation"] |= {"masters": ["XX.REF"], "keep": "10min"}
    return snakemake(archive.folder, settings)


@pytest.fixture(scope="module")
def skipped(run):
    table = run.results.table("skipped")
    for column in "start", "end":
        table[column] = (table[column] - pd.Timestamp(START.datetime)).dt.total_seconds()
    return table.assign(file=table.file.str.removeprefix("archive/"))


@pytest.mark.parametrize("station", EXPECTED)
def test_skipped_holds_exactly_the_damage(skipped, station):
    rows = skipped[skipped.station == f"XX.{station}"].sort_values("kind")
    expected = EXPECTED[station][0]
    assert list(zip(rows.kind, rows.file, strict=True)) == [row[:2] for row in expected]
    for row, (_, _, start, end, words) in zip(rows.itertuples(), expected, strict=True):
        assert (row.start, row.end) == approx((start, end), abs=1e-3)
        assert words in row.reason


def test_files_that_name_no_station_are_listed_and_nothing_else_is(skipped):
    rest = skipped[~skipped.station.isin([f"XX.{station}" for station in EXPECTED])]
    assert dict(zip(rest.file, rest.kind, strict=True)) == {
        "empty": "file",
        "crc.gz": "file",
        ODD_NAME: "foreign",
    }
    assert len(rest) == 3


@pytest.mark.parametrize("station", EXPECTED)
def test_other_windows_are_unharmed(run, station):
    results, lost = run.results, list(EXPECTED[station][1])
    if len(lost) == 24:
        assert f"XX.{station}" not in results.stations
        return
    windows, clean = (results.daily("XX.REF", f"XX.{s}").to_numpy() for s in (station, "CLEAN"))
    assert np.flatnonzero(np.isnan(windows).all(axis=1)).tolist() == lost
    for number in sorted(set(range(24)) - set(lost)):
        bridged = number == 5 and station in ("SHORT", "INF")
        # A record fades over the longest period at its ends, which here are windows' edges too.
        faded = station in ("NIGHT", "EMPTY", "STEIM", "CRC", "ENDED") and (
            number - 1 in lost or number + 1 in lost
        )
        least = 0.99 if bridged or faded else 0.99999
        assert coefficient(windows[number], clean[number]) > least, number


def test_the_report_and_the_csv_tell_of_every_loss(run, skipped):
    page = (run.folder / "results/report.html").read_text()
    assert "<b>é" not in page
    text = html.unescape(page)
    assert [name for name in {*skipped.file, *skipped.station} if name not in text] == []
    assert len(pd.read_csv(run.folder / "results/tables/skipped.csv")) == len(skipped)


def test_the_share_lost_is_that_of_the_damage(run):
    """Gaps were never recorded, and what was read but not decoded was."""
    stations = run.results.table("stations").set_index("station")
    lost = (stations.recorded_s - stations.used_s).round(-1)
    whole = dict.fromkeys(["XX.DEAD", "XX.NORES", "XX.SLOW"], SPAN_S)
    parts = {"XX.NAN": 300, "XX.ZEROS": 300, "XX.STEIM": 3600, "XX.ENDED": 5400}
    assert lost[lost > 0].to_dict() == whole | parts
    share = run.results.table("losses").time_share[0]
    assert share == approx(lost.sum() / stations.recorded_s.sum(), abs=1e-4)
    judge(run.results, share + 0.01, needs_pairs=True)
    with pytest.raises(GroundhumError, match="of the waveform files could not be used"):
        judge(run.results, 0.01, needs_pairs=True)
