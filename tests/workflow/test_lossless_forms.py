"""One recording, rewritten in every form that loses nothing, as the stations of one run.

They all stand on one spot, across the date line from the master XX.REF.
"""

import gzip
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from analytic_field import ACCELEROMETER, BROADBAND, GEOPHONE, delayed, noise
from workflows import snakemake
from written_archives import (
    FIRST_S,
    LAST_S,
    MIDNIGHT_S,
    START,
    WITHOUT_REPORT,
    Archive,
    coefficient,
    config,
    encoded,
    miniseed3,
    part,
    pole_zero_text,
    record,
    records_of,
    seg2,
    segy,
    trace_of,
)

MASTER, SPOT = (-17.0, 179.98), (-17.0, -179.98)
TRAVEL_S = 7.0
MOTION = delayed(noise(1), TRAVEL_S) + noise(2)
OTHER_MOTION = noise(3)
CHANGE_S = 4500
FORMS = """MS3 SAC SEGY SEG2 GZIP SACGZ MUXA MUXB HOURS DAYS PATH TWICE LAPS ORDER TYPES LATE SLOW
    FAST R4 R40 R100 RATES GEO ACCEL EPOCH DOWN MINUS GIVEN STATE BANDS LOCS.00 LOCS.10 BARE AHEAD
    DRIFT STEP 007""".split()  # noqa: SIM905


def plain(station, **options):
    return record(f"XX.{station}..HHZ", MOTION, **options)


def cut_every(trace, seconds, offset=0):
    edges = [FIRST_S, *range(offset, LAST_S, seconds), LAST_S]
    return [part(trace, *span) for span in pairwise(edges)]


def write_formats(archive):
    archive.write("archive/three", miniseed3(plain("MS3")))
    archive.write("archive/packed.gz", gzip.compress(encoded(plain("GZIP")), 1))
    archive.write("archive/packed.sac.gz", gzip.compress(encoded(plain("SACGZ"), kind="SAC"), 1))
    placed = plain("SAC")
    placed.stats.sac = {"stla": SPOT[0], "stlo": SPOT[1]}
    archive.write("archive/placed.sac", encoded(placed, kind="SAC", byteorder=">"))
    for number, piece in enumerate(cut_every(plain("SEGY", rate=40), 800)):
        archive.write(f"archive/{number}.sgy", segy(piece))
    for number, piece in enumerate(cut_every(plain("SEG2"), 3000)):
        archive.write(f"archive/{number}.dat", seg2(piece, channel=2))
    archive.write("traces.csv", "trace,network,station,channel\n1,XX,SEGY,HHZ\n2,XX,SEG2,HHZ\n")
    for station in "MS3", "GZIP", "SACGZ", "SEGY", "SEG2":
        archive.describe(f"XX.{station}..HHZ")


def write_layouts(archive):
    channels = [plain("MUXA"), plain("MUXB"), record("XX.MUXA..HHN", OTHER_MOTION)]
    numbered = [item for trace in channels for item in enumerate(records_of(trace))]
    archive.write("archive/all.ms", b"".join(content for _, content in sorted(numbered)))
    for number, piece in enumerate(cut_every(plain("HOURS"), 3600)):
        archive.write(f"archive/hours/{9 - number}/z", encoded(piece))
    archive.write("archive/day.062", encoded(part(plain("DAYS"), FIRST_S, MIDNIGHT_S + 37.3)))
    archive.write("archive/day.063", encoded(part(plain("DAYS"), MIDNIGHT_S + 37.3, LAST_S)))
    archive.write("archive/données d'été [2021]/{a} ñ $x.mseed", encoded(plain("PATH")))
    for name in "copy1", "copy2":
        archive.write(f"archive/{name}", encoded(plain("TWICE")))
    for first, last in (FIRST_S, 5000), (4000, 9000.5), (4500, 4600), (8999, LAST_S):
        archive.write(f"archive/lap{first}", encoded(part(plain("LAPS"), first, last)))
    shuffled = records_of(plain("ORDER"))
    np.random.default_rng(0).shuffle(shuffled)
    archive.write("archive/shuffled", b"".join(shuffled + shuffled[:20]))
    edges = pairwise([FIRST_S, 2000, 6000, 9000, LAST_S])
    for span, dtype in zip(edges, ["i4", "f4", "i2", "f8"], strict=True):
        archive.write(f"archive/{dtype}", encoded(part(plain("TYPES"), *span, dtype)))
    for station in "MUXA", "MUXB", "HOURS", "DAYS", "PATH", "TWICE", "LAPS", "ORDER", "TYPES":
        archive.describe(f"XX.{station}..HHZ")


def write_timings(archive):
    archive.add(plain("LATE", first=FIRST_S + 0.0437))
    archive.write("archive/slow", miniseed3(plain("SLOW", rate=49.99999)))
    archive.describe("XX.SLOW..HHZ")
    archive.add(plain("FAST", rate=10.002))
    for rate in 4, 40, 100:
        archive.add(plain(f"R{rate}", rate=rate))
    archive.add(plain("RATES", last=CHANGE_S), plain("RATES", rate=25, first=CHANGE_S))
    archive.add(plain("AHEAD", true_time=lambda stamps: stamps - 58.03))
    archive.add(plain("DRIFT", true_time=lambda stamps: stamps + 1 - 2e-4 * (stamps - FIRST_S)))
    archive.add(
        plain("STEP", last=CHANGE_S),
        plain("STEP", first=CHANGE_S + 12, true_time=lambda stamps: stamps - 12),
    )
    rows = [("AHEAD", 0, 58.03), ("DRIFT", FIRST_S, -1), ("DRIFT", LAST_S, 2)]
    rows += [("STEP", CHANGE_S, 0), ("STEP", CHANGE_S, 12)]
    lines = [
        f"XX.{station};{(START + time).datetime};{str(offset).replace('.', ',')}"
        for station, time, offset in rows
    ]
    archive.write("clocks.csv", "\n".join(["Station;Time;Offset_s", *lines]).encode("utf-16"))


def write_instruments(archive):
    archive.add(record("XX.GEO..DPZ", MOTION, GEOPHONE), sensor=GEOPHONE)
    archive.add(record("XX.ACCEL..HNZ", MOTION, ACCELEROMETER), sensor=ACCELEROMETER)
    before, after = plain("EPOCH", last=CHANGE_S), plain("EPOCH", sensor=GEOPHONE, first=CHANGE_S)
    archive.add(before, after, end_date=START + CHANGE_S - 1)
    archive.describe("XX.EPOCH..HHZ", GEOPHONE, start_date=START + CHANGE_S)
    archive.add(record("XX.DOWN..HHZ", -MOTION), dip=90)
    archive.add(record("XX.MINUS..HHZ", -MOTION), sensor=replace(BROADBAND, gain=-BROADBAND.gain))
    archive.add(plain("GIVEN", sensor=GEOPHONE), sensor=ACCELEROMETER)
    archive.add(plain("STATE"), sample_rate=200)
    archive.write("geophone.pz", pole_zero_text(GEOPHONE))
    archive.write("broadband.pz", pole_zero_text(BROADBAND))


def write_names(archive):
    archive.add(plain("BANDS"))
    archive.add(record("XX.BANDS..BHZ", OTHER_MOTION, rate=20))
    for location, motion in ("00", MOTION), ("10", MOTION), ("20", OTHER_MOTION):
        archive.add(record(f"XX.LOCS.{location}.HHZ", motion))
    archive.write("archive/bare", encoded(record("XX.BARE..HH", MOTION)))
    archive.write("archive/007", encoded(plain("007")))
    archive.add(trace_of("XX.OUT..HHZ", np.zeros(100, "i4"), START, 10))
    rows = [f"XX;{station};-17,0;-179,98" for station in ("BARE", "007")]
    lines = ["\ufeffOur array", "", "NETWORK;Station;Lat;Lon", rows[0], ";;;", rows[1]]
    archive.write("metadata/more.csv", "\r\n".join(lines))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    archive = Archive(tmp_path_factory.mktemp("forms") / "mon réseau", SPOT)
    archive.add(record("XX.REF..HHZ", noise(1)), place=MASTER)
    archive.add(plain("CLEAN"))
    for write in write_formats, write_layouts, write_timings, write_instruments, write_names:
        write(archive)
    archive.close()
    settings = config(
        stations=["metadata", "archive/placed.sac"],
        trace_map="traces.csv",
        channels=["HH", "DP", "HN", "BH"],
        exclude=["OUT", "XX.LOCS.20"],
        responses={"XX.GIVEN": "geophone.pz"}
        | dict.fromkeys(["XX.SAC", "XX.BARE", "XX.007"], "broadband.pz"),
    )
    settings["preprocess"]["clock"] = "clocks.csv"
    settings["correlation"]["masters"] = ["XX.REF"]
    settings |= {"products": ["stacks", "psd"], "psd": {"window": 600}}
    return snakemake(archive.folder, settings, *WITHOUT_REPORT).results


def test_the_clean_stack_shows_the_wave(results):
    stack = results.stack("XX.REF", "XX.CLEAN")
    assert stack.idxmax() == TRAVEL_S
    assert stack.attrs["distance_m"] == pytest.approx(gps2dist_azimuth(*MASTER, *SPOT)[0], abs=0.1)


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_stack(results, form):
    stack, clean = (results.stack("XX.REF", f"XX.{name}") for name in (form, "CLEAN"))
    assert coefficient(stack, clean) > 0.999
    assert stack.attrs["windows"] == 24
    assert stack.attrs["distance_m"] == pytest.approx(clean.attrs["distance_m"], abs=1)


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_power(results, form):
    """Whitening would hide a wrong gain from the stacks."""
    decibels = results.psd(f"XX.{form}") - results.psd("XX.CLEAN")
    assert decibels.median().abs().max() < 0.1


def test_nothing_is_skipped_and_nothing_excluded_is_used(results):
    assert results.table("skipped").to_dict("records") == []
    assert set(results.stations) == {f"XX.{name}" for name in ["REF", "CLEAN", *FORMS]}


def test_what_was_assumed_is_said(results):
    warnings = results.table("warnings")
    said = warnings[warnings.station != ""].groupby("station").message.sum()
    assert "taken as vertical" in said.pop("XX.BARE")
    assert "HH is used in preference to BHZ" in said.pop("XX.BANDS")
    assert "states 200 Hz and the data has 10 Hz" in said.pop("XX.STATE")
    assert said.to_dict() == {}
