"""Ground motion of one group over one block, on the common sample grid."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from groundhum.archive.channels import Selection
from groundhum.formats.segments import TraceMapping
from groundhum.jobs.channel_motion import MotionSettings
from groundhum.jobs.running import Job, run, with_progress
from groundhum.jobs.sensor_motion import Sensor, SensorProcessor, sensors_at
from groundhum.motion.clock import ClockHistory
from groundhum.stations.instruments import Instruments
from groundhum.store.accounts import Account
from groundhum.store.hdf5 import Stations
from groundhum.store.index import IndexFile
from groundhum.store.motion import MotionFrame, create_motion
from groundhum.timeline import first_sample_from


def main(job: Job) -> None:
    given = job.params.settings
    settings = MotionSettings(**{name: given[name] for name in MotionSettings.__annotations__})
    selection, mapping = Selection(**job.params.selection), TraceMapping(**job.params.trace_map)
    process = SensorProcessor(
        settings, selection, Instruments.load(Path(job.input.instruments)), mapping
    )
    sensors = find_sensors(job, selection)
    edges = (first_sample_from(time, settings.sampling_rate) for time in job.params.block)
    units = "counts" if settings.response == "none" else "m/s"
    frame = MotionFrame(settings.sampling_rate, settings.axes, units, *edges)
    stations = Stations(
        [sensor.name for sensor in sensors],
        [sensor.long_name for sensor in sensors],
        np.array([sensor.position for sensor in sensors]),
        job.params.geographic,
    )
    account = Account()
    with (
        create_motion(job.output.motion, stations, frame, {"motion": given}) as writer,
        ThreadPoolExecutor(job.threads) as pool,
    ):

        def convert(number: int) -> Account:
            own = Account()
            for first, stop in frame.pieces():
                samples, piece_account = process(sensors[number], first, stop)
                writer.write(number, first, samples)
                # The margins are accounted for by the blocks that they belong to.
                if frame.first <= first < frame.stop:
                    own.add(piece_account)
            return own

        accounts = (pool.map if job.threads > 1 else map)(convert, range(len(sensors)))
        for own in with_progress(accounts, "stations", len(sensors)):
            account.add(own)
    account.save(job.output.account)


def find_sensors(job: Job, selection: Selection) -> list[Sensor]:
    catalog = IndexFile(job.input.catalog)
    clocks = {name: ClockHistory(**history) for name, history in job.params.clocks.items()}
    return [
        s
        for site in job.params.sites
        for s in sensors_at(site, catalog.holdings(site["code"]), selection, clocks)
    ]


run(main, globals())
