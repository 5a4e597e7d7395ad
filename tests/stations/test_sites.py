import gzip
import json
import math
import os
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

from groundhum.errors import GroundhumError
from groundhum.stations.responses import build_instruments
from groundhum.stations.sites import read_sites
from groundhum.times import DAY
from recordings import RECORDINGS, REPOSITORY, needs_recordings

SPAN = (0, 10 * DAY)
ALWAYS = (0, 2e9)


def test_stationxml_in_any_wrapping(make):
    path = make.xml(make.station(make.channel(location="00"), code="B"), make.station(latitude=47))
    found = read_sites([path], *SPAN)
    a, b = found.sites
    assert (a.code, a.position, a.elevation_m, a.has_response) == ("XX.A", (16, 47), 120, False)
    assert (b.sensors, b.has_response, found.geographic) == ({"00": (16, 48)}, True, True)
    assert json.loads(json.dumps(asdict(b)))["sensors"] == {"00": [16, 48]}
    text = path.read_text()
    for content in (
        gzip.compress(text.encode()),
        text.encode("utf-16"),
        text.encode("utf-16-be"),
        text.encode("utf-8-sig"),
        b"\n " + text.encode(),
    ):
        path.write_bytes(content)
        assert read_sites([path], *SPAN) == found


def test_digest_follows_the_site_and_nothing_else(make):
    def digest(*stations, span=SPAN, **options):
        return read_sites([make.xml(*stations, **options)], *span).sites[0].digest

    station = make.station(make.channel())
    original = digest(station)
    assert digest(make.station(code="B"), station, created="2024-01-01", name="new") == original
    assert digest(station.replace("><", ">\n<"), span=ALWAYS) == original
    for change in ({"gain": 2e8}, {"dip": 90}, {"end": "2030-01-01"}, {"sign": -1}):
        assert digest(make.station(make.channel(**change))) != original


def test_csv_coordinates_win_and_responses_merge(make):
    xml = make.xml(make.station(make.channel(location="00")))
    csv = make.file("network,station,x,y\nXX,A,100,200\nXX,B,,\n")
    found = read_sites([xml, csv], *SPAN)
    (site,) = found.sites
    assert (site.position, site.sensors, site.has_response) == (
        (100, 200),
        {"00": (100, 200)},
        True,
    )
    assert not found.geographic
    assert [loss.station for loss in found.losses] == ["XX.B"]
    assert read_sites([csv, xml], *SPAN).sites == found.sites


def test_csv_with_locations_across_the_date_line(make):
    csv = make.file("Net;Sta;Loc;Lon (°);Lat (°)\nNA;007;10;180,5;-16\nNA;007;00;179,5;-16\n")
    (site,) = read_sites([csv], *SPAN).sites
    assert (site.code, site.position) == ("NA.007", (179.5, -16))
    assert site.sensors == {"00": (179.5, -16), "10": (-179.5, -16)}
    assert math.isnan(site.elevation_m)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,lat,lon\nXX.B,1,2\nXX.B,1,3", "line 3.*also on line 2"),
        ("station,lat,lon\nXX.B,116,48", "latitude '116' is outside"),
        ("station,lat,lon\nXX.B,16,", "longitude '' is missing"),
        ("station,x,y\nXX.B,1,2", r"XX\.A has latitude.*XX\.B has local"),
        ("network,station,lat\nXX,B,1", "lacks a column for the coordinates"),
        ("<html>Error 404</html>", "not FDSN StationXML"),
        ("<FDSNStationXML><Network>", "cut off"),
    ],
)
def test_faulty_files(make, text, message):
    with pytest.raises(GroundhumError, match=message):
        read_sites([make.xml(make.station()), make.file(text)], *SPAN)


def test_files_that_contradict_each_other(make):
    paths = [make.xml(make.station()), make.xml(make.station(latitude=48.1), name="other")]
    with pytest.raises(GroundhumError, match=r"XX\.A is at .* but at"):
        read_sites(paths, *SPAN)


def test_a_move_matters_only_within_the_dates(make):
    before = make.station(end="1970-01-03")
    path = make.xml(before, make.station(latitude=48.001, start="1970-01-03"))
    found = read_sites([path], *SPAN)
    assert found.sites[0].position == (16, 48.001)
    assert "moved by 111 m" in found.warnings[0][1]
    early = read_sites([path], 0, DAY)
    assert (early.sites[0].position, early.warnings) == ((16, 48), [])


def test_placeholders_and_empty_files_are_losses(make):
    nowhere = [make.station(code=code, latitude=0, longitude=0) for code in "BC"]
    found = read_sites([make.xml(make.station(), *nowhere), make.file("")], *SPAN)
    assert [site.code for site in found.sites] == ["XX.A"]
    assert [loss.station for loss in found.losses] == ["", "XX.B", "XX.C"]


def test_degrees_named_x_and_y_draw_a_warning(make):
    found = read_sites([make.file("station,x,y\nXX.A,16.1,48.2\nXX.B,16.3,48.4")], *SPAN)
    assert "degrees" in found.warnings[0][1]


@pytest.mark.parametrize("order", ["little", "big"])
def test_sac_headers(tmp_path, order):
    from obspy.io.sac import SACTrace

    paths = [tmp_path / f"day{day}" for day in (1, 2, 3)]
    for day, (path, azimuth) in enumerate(zip(paths, (30, 30, 75), strict=True), 1):
        header = {"knetwk": "XX", "kstnm": "A", "kcmpnm": "HH1", "stla": 67.3487, "stlo": -15.5959}
        header |= {"nzyear": 1970, "nzjday": day, "cmpaz": azimuth, "cmpinc": 90}
        SACTrace(data=np.zeros(4, "f4"), **header).write(str(path), byteorder=order)
    one, two = (read_sites(paths[:count], *SPAN).sites[0] for count in (1, 2))
    assert (one.position, one.digest) == ((-15.5959, 67.3487), two.digest)
    epochs = build_instruments(paths, {}, ["XX.A"], None, *SPAN).epochs("XX.A..HH1", *SPAN)
    assert [(e.start, e.azimuth, e.dip) for e in epochs] == [(0, 30, 0), (2 * DAY, 75, 0)]


def test_nothing_heavy_is_imported(make):
    xml, csv = make.xml(make.station(make.channel())), make.file("station,lat,lon\nXX.B,1,2")
    script = f"""
import sys
from groundhum.stations.sites import read_sites
read_sites([{str(csv)!r}], 0, 1)
assert not {{"numpy", "lxml", "obspy", "pandas"}} & set(sys.modules)
read_sites([{str(xml)!r}], 0, 1)
from groundhum.stations.responses import build_instruments
build_instruments([{str(xml)!r}], {{}}, ["XX.A"], None, 0, 1)
assert not {{"obspy", "scipy"}} & set(sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": str(REPOSITORY / "scripts")}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)


@needs_recordings
@pytest.mark.parametrize(
    ("name", "code", "position"),
    [
        ("anmo/IUANMO.xml", "IU.ANMO", (-106.4572, 34.94591)),
        ("anmo/IUANMO.dataless", "IU.ANMO", (-106.4572, 34.94591)),
        ("piton/responses.seed", "YA.FJS", (55.7223, -21.2295)),
        ("norway/N2ST/SAC_PZs_NS_N2ST_HHZ.pz", "2D.N2ST", (15.5959, 67.3487)),
        ("wghs/stations.csv", "UT.STN11", (9.309299047, 47.17991592)),
        ("awkward/obspy/CRLZ.HHZ.10.NZ.SAC", "NZ.CRLZ", (172.6231, -43.57641)),
        ("awkward/obspy/fullseed.mseed", "GE.APE", (25.5306, 37.0689)),
    ],
)
def test_positions_in_real_files(name, code, position):
    site = read_sites([RECORDINGS / name], *ALWAYS).sites[0]
    assert (site.code, site.position) == (code, position)


@needs_recordings
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("piton/stations-utm.csv", "no header"),
        ("anmo/IUANMO.resp", "IU.ANMO: no coordinates"),
        ("anmo/IUANMO.seed", "not station metadata"),
    ],
)
def test_real_files_that_place_no_station(name, message):
    with pytest.raises(GroundhumError, match=message):
        read_sites([RECORDINGS / name], *ALWAYS)
