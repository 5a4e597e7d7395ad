"""Real files that trip readers, all in one folder with their metadata."""

import numpy as np
import obspy
import pytest

from groundhum import GroundhumError, Results
from groundhum.archive.channels import Holding, Selection
from groundhum.formats.segments import TraceMapping
from groundhum.formats.waveforms import scan_file
from groundhum.jobs.archive_account import account_for_archive
from groundhum.jobs.channel_motion import MotionSettings
from groundhum.jobs.sensor_motion import SensorProcessor, sensors_at
from groundhum.stations.responses import build_instruments
from groundhum.store.index import IndexFile
from recordings import RECORDINGS, needs_recordings
from workflows import snakemake
from written_archives import coefficient

pytestmark = needs_recordings
AWKWARD = RECORDINGS / "awkward"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Three stations recorded on this day. One is not listed, and one has no response."""
    folder = tmp_path_factory.mktemp("awkward")
    (folder / "more.csv").write_text(
        "net,sta,lat,lon\nBK,THIS,35.71,-120.24\nCI,NCH,35.93,-118.9\n"
    )
    data = {
        "waveforms": str(AWKWARD),
        "stations": [str(AWKWARD), "more.csv"],
        "start": "2022-01-02",
        "end": "2022-01-02",
        "select": ["BK.*", "CI.*"],
        "responses": {"BK.THIS": str(AWKWARD / "obspy/IU_ULN_00_LH1.xml")},
        "max_loss": 0.01,
    }
    return snakemake(folder, {"products": ["psd"], "data": data})


@pytest.fixture(scope="module")
def results(run):
    return Results(run.folder / "results")


def test_too_much_loss_fails_the_run_with_its_causes(run):
    assert "could not be used, over data.max_loss (0.01)" in run.message
    assert "CI.NCH: no valid response" in run.message
    assert "skipped.csv" in run.message
    assert not (run.folder / "results/report.html").exists()


def test_headers_count_and_file_names_do_not(results):
    """The files named for locations 00 and 10 both hold the same samples of 00."""
    assert results.stations == ["BK.THIS"]
    assert len(results.psd("BK.THIS.00").loc[:, 0.02:0.3].dropna()) == 24
    assert results.table("skipped", station="BK.THIS").empty


def test_each_file_is_judged_as_what_it_is(results):
    skipped = results.table("skipped")
    assert "foreign" not in set(skipped.kind)
    assert skipped[skipped.kind == "unused"].station.tolist() == ["CI.FOX2"]
    unmapped = skipped[skipped.reason.str.contains("data.trace_map")]
    assert len(set(unmapped.file)) == 3


@pytest.mark.parametrize(
    ("sites", "day", "message"),
    [
        (["IU.ULN"], "2022-01-02", "from BK.THIS, CI.FOX2, CI.NCH, which data.stations does not"),
        (["IU.ULN"], "2016-01-01", "run from 2015-07-18T02:27:33 to 2015-07-18T05:27:33"),
        (["IM.I59H1"], "2020-10-31", r"\(IM.I59H1..BDF\) is a selected seismic one"),
    ],
)
def test_finding_no_data_says_why(results, sites, day, message):
    index = IndexFile(next(results.folder.glob("work/index/*/index-*.h5")))
    start = obspy.UTCDateTime(day).timestamp
    with pytest.raises(GroundhumError, match=message):
        account_for_archive(index, sites, Selection(), start, start + 86_400)


def processed(waveforms, metadata, rate, band, axes):
    """A file's motion and account, over the whole seconds that it spans, and when those start."""
    path = str(AWKWARD / waveforms)
    holdings = [Holding(file=path, **vars(extent)) for extent in scan_file(path)[0]]
    site = {"code": holdings[0].channel.rsplit(".", 2)[0], "position": (0, 0), "sensors": {}}
    files = [AWKWARD / metadata] if metadata else []
    reach = band[0] / 2, 1.25 * band[1]
    instruments = build_instruments(files, {}, [site["code"]], reach, -np.inf, np.inf)
    settings = MotionSettings(rate, band, "velocity" if metadata else "none", 0.5, axes)
    process = SensorProcessor(settings, Selection(), instruments, TraceMapping())
    [sensor] = sensors_at(site, holdings, Selection(), {})
    start, end = int(holdings[0].start) + 1, int(holdings[-1].end)
    return *process(sensor, start * rate, end * rate), obspy.UTCDateTime(start)


@pytest.mark.parametrize(
    ("waveforms", "metadata", "rate", "band", "axes"),
    [
        ("CRLZ.HHZ.10.NZ.SAC", "RESP.NZ.CRLZ.10.HHZ", 20, (0.2, 8.0), "Z"),
        ("II_COCO_three_channel_borehole.mseed", "dataless.seed.II_COCO", 40, (3.0, 8.0), "ZNE"),
    ],
)
def test_ground_velocity_agrees_with_obspy(waveforms, metadata, rate, band, axes):
    motion, account, start = processed(f"obspy/{waveforms}", f"obspy/{metadata}", rate, band, axes)
    stream = obspy.read(AWKWARD / "obspy" / waveforms)
    inventory = obspy.read_inventory(AWKWARD / "obspy" / metadata)
    corners = band[0] / 2, *band, 1.25 * band[1]
    stream.detrend().remove_response(inventory, pre_filt=corners, water_level=None)
    if axes == "ZNE":
        stream.rotate("->ZNE", inventory=inventory)
    stream.interpolate(rate, "lanczos", starttime=start, a=20)
    middle = slice(motion.shape[1] // 4, 3 * motion.shape[1] // 4)
    for axis, ours in zip(axes, motion[:, middle], strict=True):
        theirs = stream.select(component=axis)[0].data[middle]
        assert coefficient(ours.astype(float), theirs) > 0.999
        assert ours.std() == pytest.approx(theirs.std(), rel=0.01)
    assert account.losses == []


def test_miniseed_3_gives_its_twins_motion_and_unknown_azimuths_are_not_guessed():
    name = "libmseed/testdata-3channel-signal.mseed"
    (two, _, _), (three, account, _) = (
        processed(name + v, "", 1, (0.02, 0.4), "ZNE") for v in "23"
    )
    np.testing.assert_array_equal(two, three)
    assert np.isfinite(three[0]).all() and np.isnan(three[1:]).all()
    unknown = {loss.channel for loss in account.losses if "azimuth is unknown" in loss.reason}
    assert unknown == {"IU.COLA.00.LH1", "IU.COLA.00.LH2"}


def test_a_lone_horizontal_is_not_taken_for_the_vertical():
    files = "obspy/IU_ULN_00_LH1_2015-07-18T02.mseed", "obspy/IU_ULN_00_LH1.xml"
    motion, account, _ = processed(*files, 1, (0.02, 0.4), "Z")
    assert motion is None
    assert [loss.reason.split(":")[0] for loss in account.losses] == ["no vertical motion"]
