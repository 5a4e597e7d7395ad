"""A run with nothing to stand on fails, and names the cause."""

import delayed_noise
from workflows import snakemake


def test_no_data_in_the_dates(tmp_path):
    delayed_noise.write_archive(tmp_path, "AB", 1)
    config = delayed_noise.config(1, products=["psd"])
    config["data"] |= {"start": "2022-03-01", "end": "2022-03-01"}
    message = snakemake(tmp_path, config).message
    assert "No data was found" in message and "run from 2021-03-01" in message
    assert not (tmp_path / "results" / "report.html").exists()


def test_an_archive_that_is_not_there_can_be_planned_for_but_not_run(tmp_path):
    delayed_noise.write_stations(tmp_path, "AB")
    dry_run, run = (snakemake(tmp_path, delayed_noise.config(1), *flags) for flags in (["-n"], []))
    assert dry_run.status == 0 and dry_run.jobs["ground_motion"]
    assert "1 problem" in run.message and "no waveform files were found" in run.message
    assert not run.jobs and not (tmp_path / "results").exists()


def test_no_two_stations_record_at_once(tmp_path):
    delayed_noise.write_stations(tmp_path, "AB")
    delayed_noise.write_day(tmp_path, "A", 0, hours=(0, 10))
    delayed_noise.write_day(tmp_path, "B", 0, hours=(12, 24))
    message = snakemake(tmp_path, delayed_noise.config(1)).message
    assert "no usable pair" in message and "at the same time" in message


def test_a_faulty_config_starts_no_job_and_writes_nothing(tmp_path):
    delayed_noise.write_archive(tmp_path, "AB", 1)
    run = snakemake(tmp_path, delayed_noise.config(1, dvv={"coda": [20, 90], "bnads": 1}))
    assert "2 problems" in run.message
    assert not run.jobs and not (tmp_path / "results").exists()
