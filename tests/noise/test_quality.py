"""From stored correlations and a CSV to the report's verdict."""

from types import SimpleNamespace as Names

import numpy as np
import pytest

import delayed_noise
import measure_quality
import predict_quality
from groundhum import GroundhumError
from groundhum.planning.planner import make_plan
from groundhum.report.sections import quality
from groundhum.stations.drivers import read_drivers
from groundhum.store.correlations import Rows, create_correlations
from groundhum.times import DAY, format_day
from recordings import needs_recordings
from written_results import BLOCK, LAGS, START, Folder

pytestmark = pytest.mark.filterwarnings("error")
TABLES = {"quality": "quality", "models": "quality_models", "drivers": "quality_drivers"}


def modelled(path, planted, days=90, per_day=1):
    """Three pairs, whose noise grows with the wind, or with the noise level, or with nothing."""
    random, folder = np.random.default_rng(0), Folder(path, ["XX.A", "XX.B", "XX.C", "XX.D"])
    causes = dict(zip(["wind", "waves", "level", None], random.normal(size=(4, days)), strict=True))
    lines = [
        f"{format_day(START + day * DAY)},{causes['waves'][day]},{causes['wind'][day]}"
        for day in range(days)
    ]
    (path / "drivers.csv").write_text("\n".join(["date,waves,wind (m/s)", *lines[::-1]]))
    levels = np.repeat(3 * causes["level"], 24)[:, None]
    folder.psd(levels + random.normal(-130, 1, (4, 24 * days, 4)))
    folder.stationarity(random.uniform(0.97, 1, (4, 288 * days)))
    a, b, times = np.array([0, 0, 1]), np.array([1, 2, 2]), np.arange(days * per_day) / per_day
    rows = Rows(folder.stations, ["ZZ"], a, b, 0 * a, 1000.0 + a)
    windows = np.full((len(times), 3), 24 // per_day)
    windows[times // 1 == 3] = 0
    sizes = np.repeat(np.exp(0.4 * causes[planted]), per_day)[:, None, None]
    values = random.normal(size=(3, len(LAGS))) + sizes * random.normal(size=(len(times), 3, 101))
    with create_correlations(
        path / "c.h5", rows, LAGS, START + DAY * times, windows, "", {}
    ) as out:
        out[...] = np.where(windows[..., None], values, np.nan)
    settings = {"band": [0.4, 2], "lags": [1, 10], "span": [START, START + days * DAY]}
    settings |= {"drivers": str(path / "drivers.csv"), "validation_share": 0.3}
    params, sums = Names(settings=settings, of_pairs=True), path / "sums.h5"
    measure_quality.main(
        Names(
            input=Names(correlations=[path / "c.h5"], checks=[]),
            output=Names(sums=sums),
            params=params,
        )
    )
    stored = Names(
        sums=[sums], psd=[path / f"psd/g0/{BLOCK}.h5"], stationarity=[path / "stationarity/g0.h5"]
    )
    output = Names(**{key: path / f"{name}.parquet" for key, name in TABLES.items()})
    predict_quality.main(Names(input=stored, output=output, params=params))
    folder.tables |= {name: {0: f"{name}.parquet"} for name in TABLES.values()}
    folder.settings["quality"] = settings
    return folder.open("quality")


@pytest.mark.parametrize(
    ("planted", "name", "per_day"), [("wind", "wind (m/s)", 1), ("level", "noise level", 4)]
)
def test_a_planted_driver_ranks_first(tmp_path, planted, name, per_day):
    results = modelled(tmp_path, planted, per_day=per_day)
    first = results.table("quality_drivers", rank=1)
    assert first.station.tolist() == ["array", "XX.A", "XX.B", "XX.C"]
    assert set(first.driver) == {name} and first.selected.all() and (first.weight < 0).all()
    days = results.table("quality", station="array")
    assert days.role.tolist() == ["training"] * 3 + [""] + ["training"] * 59 + ["validation"] * 27
    assert set(days.pairs) == {0, 3} and "no window" in days.reason[3]
    text = quality.build(results, {}).findings[0].text
    assert f"is that of {name}: more of it goes with worse correlations" in text


def test_pure_noise_is_reported_as_no_better_than_the_mean(tmp_path):
    results = modelled(tmp_path, None)
    assert not results.table("quality_drivers").selected.any()
    assert "is no better than the mean" in quality.build(results, {}).findings[0].text


@pytest.mark.parametrize(("days", "why"), [(1, "on two days"), (10, "The run has 9")])
def test_too_few_days_say_so(tmp_path, days, why):
    assert why in quality.build(modelled(tmp_path, "wind", days), {}).unavailable


def test_a_day_is_selected_even_if_the_days_are_too_few_for_a_model(tmp_path):
    results = modelled(tmp_path, "wind", 10)
    days = results.table("quality", station="array")
    assert days.selected.equals(days.quality.notna()) and days.selected.sum() == 9
    assert not results.table("quality_models").selected.any()


def test_drivers_are_averaged_by_day_and_station(tmp_path):
    (path := tmp_path / "drivers.csv").write_text(
        "Buoy 7\n\nDate;Time;Station;Wind (m/s);Ветер;Note\n"
        "2021-03-01;00:00;;1,5;;calm\n2021-03-01;23:00;;2,5;4;\n2021-03-02;01:00;XX.A;9;n/a;\n",
        "utf-16",
    )
    drivers, days = read_drivers(path), START + DAY * np.arange(2)
    assert (drivers.names, drivers.ignored) == (["Wind (m/s)", "Ветер"], ["Note"])
    np.testing.assert_array_equal(drivers.on_days("", days), [[2, np.nan], [4, np.nan]])
    np.testing.assert_array_equal(drivers.on_days("XX.A", days)[0], [np.nan, 9])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("time,wind\n2021-03-01,3\n2021-03-02,gale", "line 3: wind 'gale' is not a number"),
        ("time,wind,wind\n2021-03-01,3,4", "two columns are named 'wind'"),
        ("time,wind\n", "at least one of numbers"),
        ("wind,waves\n3,4", "has no header"),
        ("time,wind\n2012-03-01,3", "none of its times is in the run"),
        ("time,station,wind\n2021-03-01,44013,3", "such as 44013, are not the run's"),
        (None, "no such file"),
    ],
)
def test_faulty_drivers_are_refused_before_any_job(tmp_path, monkeypatch, text, complaint):
    monkeypatch.chdir(tmp_path)
    delayed_noise.write_stations(tmp_path, "AB")
    if text:
        (tmp_path / "drivers.csv").write_text(text)
    config = delayed_noise.config(2, products=["quality"], quality={"drivers": "drivers.csv"})
    with pytest.raises(GroundhumError, match=complaint):
        make_plan(config, allow_no_files=True)


def test_faulty_seasons_periods_and_stations_are_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    delayed_noise.write_stations(tmp_path, "AB")
    seasons = {"late": ["2022-01-01", "2022-02-01"], "backwards": ["2021-03-02", "2021-03-01"]}
    psd = {"periods": [0.1], "stations": ["XX.*", "XX.AA"]}
    with pytest.raises(GroundhumError) as error:
        make_plan(delayed_noise.config(2, products=["psd"], seasons=seasons, psd=psd), (), True)
    for words in "wholly outside", "not be after", "psd.periods", "Did you mean XX.A?":
        assert words in str(error.value)


@needs_recordings
def test_norways_quality_is_modelled_from_its_noise(recorded):
    results = recorded("norway")
    daily = results.table("quality", station="2D.NBB15").quality
    # Its clock jumps on the 35th day. That is corrected, and so is not put down to the noise.
    assert daily[:30].mean() > 0.3 and daily[35:38].min() > 0.3
    models = results.table("quality_models")
    assert len(models) == 4 and (models.training_days + models.validation_days == 77).all()
    assert (results.table("quality_drivers", driver="noise level").days == 77).all()
