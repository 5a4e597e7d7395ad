"""The jobs from ground motion to dv/v, called in this process with the settings of a real plan."""

from importlib import import_module
from types import SimpleNamespace

import numpy as np

from groundhum.config.defaults import ArrayFacts
from groundhum.config.parsing import parse_config
from groundhum.planning import registry
from groundhum.store.hdf5 import Stations
from groundhum.store.motion import MotionFrame, create_motion
from groundhum.store.tables import read_table
from groundhum.times import span_of


class Chain:
    """One group and one block, from 2021-03-01. `motion` is (stations, samples)."""

    def __init__(self, folder, motion, rate, xy, **sections):
        days = round(motion.shape[1] / rate / 86400)
        data = {"waveforms": "-", "stations": "-", "start": "2021-03-01"}
        self.folder, self.names = folder, [f"XX.S{n}" for n in range(len(motion))]
        self.sections = sections | {"data": data | {"end": f"2021-03-{days:02}"}}
        self.sections["preprocess"] = {"sampling_rate": rate}
        self.configure()
        self.span = span_of(self.config.data.start, self.config.data.end)
        first, stop = (round(rate * edge) for edge in self.span)
        stations = Stations(self.names, [f"{n}." for n in self.names], np.array(xy, float), False)
        frame = MotionFrame(rate, "Z", "m/s", first, stop, first, stop)
        lineage = {"motion": {"sampling_rate": rate, "axes": "Z", "response": "velocity"}}
        with create_motion(folder / "motion", stations, frame, lineage) as writer:
            for number, samples in enumerate(motion):
                writer.write(number, first, samples[None].astype("f4"))
        self.job("spectral_shapes", "shapes", {"motion": "motion"}, "shapes")
        self.job("compute_stationarity", "stationarity", {"shapes": ["shapes"]}, "stationarity")

    def configure(self, **changes):
        values = self.sections | {k: self.sections.get(k, {}) | v for k, v in changes.items()}
        self.config, problems = parse_config(values)
        assert not problems, problems
        registry.choose_products(self.config)
        registry.fill_defaults(self.config, ArrayFacts(self.names, False, 4000, 6000, True))
        return self

    def job(self, script, stage, inputs, *outputs):
        def paths(name):
            return [self.folder / n for n in name] if isinstance(name, list) else self.folder / name

        settings = registry.stage_settings(self.config, stage)
        import_module(script).main(
            SimpleNamespace(
                input=SimpleNamespace(**{key: paths(name) for key, name in inputs.items()}),
                output=SimpleNamespace(**{name: paths(name) for name in outputs}),
                params=SimpleNamespace(settings=settings, span=self.span),
            )
        )

    def correlate(self, pairs):
        inputs = {"motion": "motion", "shapes": ["shapes"]}
        if pairs:
            self.job("whiten_windows", "windows", inputs, "spectra", "account")
            self.job("correlate_tile", "correlation", {"spectra": ["spectra"]}, "correlations")
        else:
            self.job("autocorrelate_group", "autocorrelation", inputs, "correlations", "account")
        return self

    def measure(self, checks=(), sources=()):
        """Afterwards `table` is dv/v, with `mean`, `stations` and `maps` beside it."""
        tile, sums = {"correlations": ["correlations"], "checks": list(checks)}, {"sums": ["sums"]}
        lengths = ["lengths"] if self.config.dvv.stack_days == "auto" else []
        if lengths:
            self.job("measure_convergence", "convergence", tile, "table", "sums")
            self.job("choose_stack_lengths", "stack_length", sums, "curves", "days", "lengths")
        inputs = tile | {
            "stationarity": ["stationarity"],
            "lengths": lengths,
            "sources": list(sources),
        }
        self.job("measure_dvv", "dvv", inputs, "table", "sums")
        self.job("average_dvv", "dvv", sums, "mean", "stations", "maps")
        return self

    def read(self, name="table", **where):
        return read_table(self.folder / name, None, where).to_pandas()
