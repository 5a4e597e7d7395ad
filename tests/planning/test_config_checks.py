"""The config is checked whole, before any job starts."""

import datetime

import pytest

import delayed_noise
from groundhum import GroundhumError
from groundhum.config.parsing import read_config_file
from groundhum.planning.planner import make_plan


@pytest.fixture(autouse=True)
def array(tmp_path, monkeypatch):
    delayed_noise.write_archive(tmp_path, "ABC", 1)
    monkeypatch.chdir(tmp_path)


def refusal(config):
    with pytest.raises(GroundhumError) as error:
        make_plan(config)
    return str(error.value)


def test_one_message_lists_every_problem_with_its_key_and_value():
    config = delayed_noise.config(
        3,
        correlation={"masters": ["XX.BB"], "max_lagg": 5, "overlap": 50, "components": ["ZX"]},
        dvv={"coda": [20, 90], "reference": ["2020-01-01", "2020-01-05"], "bands": [0.3, 0.1]},
        dispresion={"fold": True},
        whiten=[1, 2],
    )
    config["preprocess"]["band"] = [0.02, 0.6]
    message = refusal(config)
    for expected in [
        "10 problems",
        "preprocess.band = [0.02, 0.6]: it reaches over the Nyquist frequency, 0.5 Hz",
        "dvv.coda = [20.0, 90.0]: it ends beyond correlation.max_lag, 60 s",
        'dvv.reference = ["2020-01-01", "2020-01-05"]',
        "dvv.bands = [0.3, 0.1]: the first value must be the lower",
        'correlation.masters = "XX.BB": no such station is in use. Did you mean XX.B?',
        "correlation.max_lagg = 5: unknown key. Did you mean max_lag?",
        "correlation.overlap = 50",
        'correlation.components = ["ZX"]',
        "Did you mean dispersion?",
        "Did you mean correlation.whiten?",
    ]:
        assert expected in message


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ({"products": ["stack"]}, 'products = ["stack"]'),
        ({"products": ["dvv"], "correlation": {"keep": "total"}}, "dvv needs daily"),
        ({"products": ["dispersion"], "correlation": {"crosscorrelations": False}}, "needs pairs"),
        ({"correlation": {"keep": "7h"}}, "divides a day"),
        ({"correlation": {"keep": "total", "stack": "robust"}}, "correlation.stack"),
        ({"correlation": {"window": 50}}, "correlation.max_lag = 60"),
        ({"correlation": {"window": True}}, "a number is needed"),
        ({"correlation": {"whiten": None, "method": "coherence"}}, "needs a band"),
        ({"dispersion": {"frequencies": [0.39]}}, "outside correlation.whiten"),
        ({"dvv": {"stack_days": 1.5}}, "whole number"),
        ({"dvv": 3}, "dvv = 3"),
        ({"interference": {"sources": [{"latitude": 1, "longitude": 2}]}}, "by x and y"),
        ({"interference": {"sources": [{"x": 1, "yy": 2}]}}, "Did you mean y?"),
        ({"preprocess": {"response": "velocity"}}, "holds no response"),
        ({"preprocess": {"clock": "nowhere.csv"}}, 'preprocess.clock = "nowhere.csv"'),
        ({"data": {"stations": "stations.csv"}}, "data.end is required"),
    ],
)
def test_a_fault_is_named(sections, expected):
    assert expected in refusal(delayed_noise.config(1, **sections))


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("waveforms", "elsewhere", "no waveform files were found"),
        ("stations", "none.xml", "no such file"),
        ("start", "01/03/2021", "write a day as 2021-03-01"),
        ("end", "2021-02-01", "not after data.start"),
        ("select", "YY.*", "leaves no station"),
    ],
)
def test_a_fault_in_the_data_keys_is_named(key, value, expected):
    config = delayed_noise.config(1)
    config["data"][key] = value
    message = refusal(config)
    assert f"data.{key} = " in message and expected in message


def test_products_that_are_not_asked_for_are_not_checked():
    config = delayed_noise.config(1, products=["psd"], dvv={"coda": [20, 9000]})
    assert make_plan(config).config.products == ["psd"]


def test_four_keys_suffice_and_defaults_follow_the_data_and_the_given_keys():
    data = delayed_noise.config(1)["data"]
    plan = make_plan({"data": data})
    assert plan.config.preprocess.sampling_rate == 1
    assert plan.config.preprocess.response == "none"
    assert any("in counts" in text for _, text in plan.warnings)
    assert len(plan.config.products) == 6
    given = {"dvv": {"bands": [[0.004, 0.45]], "coda": [100, 500]}}
    config = make_plan({"data": data, **given}).config
    assert config.preprocess.band == config.correlation.whiten == (0.004, 0.45)
    assert config.correlation.max_lag == 600
    lean = make_plan({"data": data, "correlation": {"keep": "total", "crosscorrelations": False}})
    assert lean.config.products == ["psd", "stationarity", "stacks"]


def test_a_short_survey_gets_short_windows():
    data = delayed_noise.config(1)["data"]
    data |= {"start": datetime.datetime(2021, 3, 1, 1), "end": "2021-03-01 04:00+01:00"}
    config = make_plan({"data": data}).config
    assert (config.data.end, config.correlation.window) == ("2021-03-01T03:00:00", 600)


def test_aliasing_draws_warnings():
    config = delayed_noise.config(1)
    config["preprocess"]["band"] = [0.02, 0.5]
    warnings = " ".join(text for _, text in make_plan(config).warnings)
    assert "Temporal aliasing" in warnings and "Spatial aliasing" in warnings
    config = delayed_noise.config(1, dispersion={"frequencies": [0.06], "velocity": [2000, 4000]})
    assert not any("aliasing" in text for _, text in make_plan(config).warnings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "day", ["2021-03-01", '"2021-03-01"', "2021/03/01", "2021-03-01T00:00:00Z"]
)
def test_config_files_as_people_save_them(tmp_path, encoding, day):
    lines = ["# Zürich", "data:", "  waveforms: archive", "  stations: stations.csv"]
    lines += [f"  start: {day}", "  end: 2021-03-01", "dvv:", "preprocess: {band: [2e-2, '0.4']}"]
    (tmp_path / "saved.yaml").write_bytes("\r\n".join(lines).encode(encoding))
    plan = make_plan(read_config_file(tmp_path / "saved.yaml"))
    assert [(block.start, block.days) for block in plan.blocks.values()] == [(1614556800, 1)]
    assert plan.config.preprocess.band == (0.02, 0.4)
