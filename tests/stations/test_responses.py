import numpy as np
import pytest

from groundhum.errors import GroundhumError
from groundhum.stations.responses import build_instruments
from recordings import RECORDINGS, needs_recordings

FREQUENCIES = np.geomspace(0.1, 40, 333)
S = 2j * np.pi * FREQUENCIES
CORNER = 2 * np.pi * 4.5
GEOPHONE = 1e8 * S**2 / (S**2 + 2 * 0.7 * CORNER * S + CORNER**2)
ALWAYS = (0, 2e9)


def evaluated(path, channel="XX.A..HHZ", frequencies=FREQUENCIES, time=0):
    band = frequencies[0] / 2, frequencies[-1] * 1.2
    instruments = build_instruments([path], {}, [channel.rsplit(".", 2)[0]], band, time, time + 60)
    (epoch,) = instruments.epochs(channel, time, time + 60)
    if epoch.response is None:
        return epoch, None
    return epoch, instruments.response(epoch.response, frequencies)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("M/S", 1),
        ("m", 1 / S),
        ("M/S**2", S),
        ("nm/s", 1e9),
        ("µm/s", 1e6),
        ("NM/SEC**2", 1e9 * S),
        ("mm", 1e3 / S),
        ("gal", 100 * S),
        ("g", S / 9.80665),
    ],
)
def test_closed_form_geophone_in_every_unit(make, unit, factor):
    epoch, values = evaluated(make.xml(make.station(make.channel(unit=unit))))
    np.testing.assert_allclose(values, GEOPHONE * factor, rtol=1e-4)
    assert not epoch.problem + epoch.warning


def test_sign_of_the_phase_against_a_simulation_in_time(make):
    from scipy.signal import lsim

    times = np.arange(0, 4, 0.001)
    velocity = np.exp(-(((times - 1) / 0.03) ** 2))
    _, counts, _ = lsim(([1e8, 0, 0], [1, 2 * 0.7 * CORNER, CORNER**2]), velocity, times)
    band = slice(4, 60)
    frequencies = np.fft.rfftfreq(times.size, 0.001)[band]
    _, response = evaluated(make.xml(make.station(make.channel())), frequencies=frequencies)
    recovered = np.fft.rfft(counts)[band] / response
    np.testing.assert_allclose(recovered, np.fft.rfft(velocity)[band], rtol=0.02)


@pytest.mark.parametrize(
    ("options", "factor", "warning"),
    [
        ({"gain": -1e8}, -1, ""),
        ({"gain": -1e8, "sensitivity": 1e8}, -1, ""),
        ({"sign": -1}, -1, ""),
        ({"sensitivity": -1e8}, -1, "reversed"),
        ({"sensitivity": 2e8}, 1, "0.5 times"),
        ({"output": "V"}, 1, "not counts"),
        ({"stages": False, "gain": -2, "unit": "nm/s**2"}, -2e9 * S / GEOPHONE, "flat"),
    ],
)
def test_signs_and_doubts(make, options, factor, warning):
    epoch, values = evaluated(make.xml(make.station(make.channel(**options))))
    np.testing.assert_allclose(values, GEOPHONE * factor, rtol=1e-4)
    assert warning in epoch.warning if warning else not epoch.warning


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"unit": "PA"}, "not ground motion"),
        ({"unit": "M/M"}, "not ground motion"),
        ({"unit": "RAD/S", "stages": False}, "not ground motion"),
        ({"sensitivity": 1e5}, "times the stated sensitivity"),
        ({"gain": 0}, "cannot be used"),
        ({"gain": 0, "stages": False}, "neither"),
    ],
)
def test_unusable_responses(make, options, cause):
    epoch, values = evaluated(make.xml(make.station(make.channel(**options))))
    assert values is None
    assert cause in epoch.problem
    assert "data.responses" in epoch.problem
    assert epoch.dip == -90


def pole_zero(channel="HHZ", dip="DIP : 0"):
    imaginary = CORNER * np.sqrt(1 - 0.7**2)
    return (
        f"* NETWORK (KNETWK): XX\n* STATION (KSTNM): A\n* CHANNEL (KCMPNM): {channel}\n* {dip}\n"
        f"ZEROS 3\nPOLES 2\n{-0.7 * CORNER} {imaginary}\n{-0.7 * CORNER} {-imaginary}\n"
        "CONSTANT 1e8\n"
    )


@pytest.mark.parametrize(
    ("channel", "line", "dip"),
    [
        ("HHZ", "DIP (deg) : 0.0", -90),
        ("HHZ", "DIP : 180", 90),
        ("HHZ", "DIP : -90", -90),
        ("HHN", "DIP : 90", 0),
        ("HHN", "DIP : 0", 0),
        ("HH1", "DIP (SEED) : 0", 0),
        ("HH1", "DIP (SEED) : 90", 90),
    ],
)
def test_pole_zero_with_unlisted_zeros_and_either_dip(make, channel, line, dip):
    epoch, values = evaluated(make.file(pole_zero(channel, line)), f"XX.A..{channel}")
    np.testing.assert_allclose(values, GEOPHONE, rtol=1e-4)
    assert epoch.dip == dip


@pytest.mark.parametrize(("old", "new"), [("CONSTANT 1e8", ""), ("POLES 2", "POLES 3")])
def test_incomplete_pole_zero_file(make, old, new):
    with pytest.raises(GroundhumError, match="not a valid pole-zero file"):
        evaluated(make.file(pole_zero().replace(old, new)))


@needs_recordings
@pytest.mark.parametrize(
    ("name", "channel", "highest"),
    [
        ("anmo/IUANMO.xml", "IU.ANMO.00.LHZ", 0.45),
        ("piton/responses.seed", "YA.UV05.00.HHZ", 45),
        ("awkward/obspy/RESP.NZ.CRLZ.10.HHZ", "NZ.CRLZ.10.HHZ", 45),
        ("awkward/obspy/BW_GR_misc.xml", "BW.RJOB..EHZ", 80),
        ("awkward/obspy/dataless.seed.II_COCO", "II.COCO.00.BH1", 8),
        ("awkward/obspy/G_CAN__LHZ.xml", "G.CAN..LHZ", 0.4),
    ],
)
def test_real_responses_match_evalresp(name, channel, highest):
    from obspy import read_inventory

    stated = read_inventory(RECORDINGS / name).select(*channel.split("."))[0][-1][-1]
    frequencies = np.geomspace(0.005, highest, 777)
    _, values = evaluated(RECORDINGS / name, channel, frequencies, stated.start_date.timestamp + 9)
    direct = stated.response.get_evalresp_response_for_frequencies(frequencies, "VEL")
    np.testing.assert_allclose(values, direct, rtol=1e-3)


@needs_recordings
def test_three_formats_of_one_response_agree():
    paths = [RECORDINGS / "anmo" / f"IUANMO.{suffix}" for suffix in ("xml", "resp", "dataless")]
    frequencies, time = np.geomspace(0.005, 0.4, 99), 1_262_304_000
    xml, *others = (evaluated(path, "IU.ANMO.00.LHZ", frequencies, time)[1] for path in paths)
    np.testing.assert_allclose(others, [xml, xml], rtol=1e-3)
    together = build_instruments(paths, {}, ["IU.ANMO"], (0.005, 0.5), *ALWAYS)
    (epoch,) = together.epochs("IU.ANMO.00.LHZ", time, time + 60)
    assert (epoch.dip, epoch.problem, epoch.warning) == (-90, "", "")


@needs_recordings
def test_pole_zero_file_matches_the_stationxml_it_was_made_from():
    folder, frequencies = RECORDINGS / "awkward" / "obspy", np.geomspace(0.01, 0.1, 9)
    (short, approximate), (full, exact) = (
        evaluated(folder / f"IU_ANMO_BH.{suffix}", "IU.ANMO.00.BH1", frequencies, 1.4e9)
        for suffix in ("sacpz", "xml")
    )
    np.testing.assert_allclose(approximate, exact, rtol=0.03)
    assert (short.azimuth, short.dip) == (full.azimuth, full.dip) == (328, 0)


@needs_recordings
@pytest.mark.parametrize(
    ("name", "channel", "cause"),
    [
        ("IM.I59H1..BDF_2020_10_31.xml", "IM.I59H1..BDF", "PA, which is not ground motion"),
        ("TM.SKLT.__.BHZ_faulty_response.xml", "TM.SKLT..BHZ", "M/S to V, M/S to M/S"),
        ("ffbx.stationxml", "BW.FFB1..BH1", "holds no response"),
    ],
)
def test_real_responses_that_are_unusable(name, channel, cause):
    epoch, values = evaluated(RECORDINGS / "awkward" / "obspy" / name, channel, time=1.604e9)
    assert values is None
    assert cause in epoch.problem


@needs_recordings
def test_norway_works_as_an_override_and_says_why_otherwise():
    path = RECORDINGS / "norway" / "N2ST" / "SAC_PZs_NS_N2ST_HHZ.pz"
    span = 1_441_065_600, 1_447_718_400
    epoch, _ = evaluated(path, "2D.N2ST..HH", time=span[0])
    assert "only for 2015-01-01 to 2015-01-02" in epoch.problem
    csv = RECORDINGS / "norway" / "stations.csv"
    instruments = build_instruments([csv], {"2D.N2ST": path}, ["2D.N2ST"], (0.05, 1), *span)
    (epoch,) = instruments.epochs("2D.N2ST..HH", *span)
    assert (epoch.dip, epoch.problem) == (-90, "")
    np.testing.assert_allclose(instruments.response(epoch.response, [0.5]), 1.5e9, rtol=0.03)
