"""The isolated sources' places and models, and their waves at the stations."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from groundhum.interference.geometry import Pairs
from groundhum.interference.humps import Hump
from groundhum.interference.medium import Medium
from groundhum.interference.model import Decay, WaveModel
from groundhum.interference.removal import SourceWaves
from groundhum.interference.spectrum import SourceSpectrum
from groundhum.store import hdf5
from groundhum.store.correlations import Rows

_SPECTRUM_UNITS = {
    "frequencies": "Hz",
    "group_m_s": "m/s",
    "ratios": "1",
    "errors": "1",
    "ringing_s": "s",
    "pairs": "1",
}


@dataclass(frozen=True)
class Sources:
    """`positions` is (sources, 2), as in `geometry`. There is a model for each band.

    `component` is the one that they were measured on. `medium` is the measured dispersion.
    `spectrum` has the strengths at every frequency. Without it, a source is taken
    to be everywhere as strong as in the strongest band. `unplaced` is the ringing of sources
    whose bands are too narrow to place them.
    """

    names: list[str]
    positions: np.ndarray
    geographic: bool
    component: str
    models: list[WaveModel]
    medium: Medium
    spectrum: SourceSpectrum | None = None
    unplaced: Sequence[Hump] = ()

    def pairs(self, rows: Rows) -> Pairs:
        places = rows.stations.positions
        return Pairs.between(places[rows.a], places[rows.b], self.positions, self.geographic)

    def ratios(self, pairs: Pairs, band: tuple[float, float] | None = None) -> np.ndarray:
        """(n, sources): each over the direct wave where it is strongest, in a band or in all."""
        if not self.spectrum:
            return np.fmax.reduce([model.ratios(pairs) for model in self.models])
        return self._strongest_in(band or tuple(self.spectrum.frequencies[[0, -1]])).ratios(pairs)

    def ratios_at(self, pairs: Pairs, frequencies: np.ndarray) -> np.ndarray:
        """(n, sources, frequencies). It is NaN where unknown, and zero where a source is silent."""
        if not self.spectrum:
            return self.ratios(pairs)[..., None] * np.ones(len(frequencies))
        usual = self.spectrum.at("ratios", frequencies)
        return np.where(usual == 0, 0, self.spectrum.model.ratios(pairs)[..., None] * usual)

    def ringing_s(self, frequencies: np.ndarray) -> np.ndarray | float:
        return self.spectrum.at("ringing_s", frequencies) if self.spectrum else 0.0

    def group_m_s(self, frequencies: np.ndarray) -> np.ndarray:
        if not self.spectrum:
            return 1 / self.medium.group_slowness(frequencies)
        return np.interp(frequencies, self.spectrum.frequencies, self.spectrum.group_m_s)

    def _strongest_in(self, band: tuple[float, float]) -> WaveModel:
        assert self.spectrum
        model = self.spectrum.model
        return replace(model, strengths=model.strengths * self.spectrum.strongest(band))

    def save(self, path: Path | str, settings: Mapping[str, Any]) -> None:
        with hdf5.create(path, "isolated sources", settings) as file:
            file.attrs.update(geographic=self.geographic, component=self.component)
            hdf5.put_texts(file, "name", self.names)
            hdf5.put(file, "position", self.positions, hdf5.position_units(self.geographic))
            _put_medium(file, self.medium)
            for number, model in enumerate(self.models):
                _put_model(file.create_group(f"bands/{number}"), model)
            humps = np.reshape([astuple(hump) for hump in self.unplaced], (-1, 3))
            hdf5.put(file, "unplaced", humps, "centre in Hz, width in Hz, relative height")
            if self.spectrum:
                for name, units in _SPECTRUM_UNITS.items():
                    hdf5.put(file, f"spectrum/{name}", getattr(self.spectrum, name), units)
                _put_model(file.create_group("spectrum/model"), self.spectrum.model)

    @classmethod
    def load(cls, path: Path | str) -> "Sources":
        with hdf5.open_file(path) as file:
            models = [_model_of(file[f"bands/{n}"]) for n in range(len(file["bands"]))]
            facts = bool(file.attrs["geographic"]), str(file.attrs["component"])
            names = hdf5.texts_of(file, "name")
            spectrum = None
            if "spectrum" in file:
                arrays = {name: file[f"spectrum/{name}"][()] for name in _SPECTRUM_UNITS}
                spectrum = SourceSpectrum(**arrays, model=_model_of(file["spectrum/model"]))
            unplaced = [Hump(*row) for row in file.get("unplaced", ())]
            positions, medium = file["position"][()], _medium_of(file)
            return cls(names, positions, *facts, models, medium, spectrum, unplaced)


def load_if_any(paths: list[str]) -> Sources | None:
    """From a job's optional input. None also where no source was found."""
    sources = Sources.load(paths[0]) if paths else None
    return sources if sources and (sources.names or sources.unplaced) else None


def is_cleaned(lineage: Mapping[str, Any], component: str) -> bool:
    """Whether stacks with these settings have had the sources taken out of this component."""
    removal = lineage.get("removal", {})
    return bool(removal.get("succeeded")) and removal["component"] == component


def save_waves(
    path: Path | str,
    stations: list[str],
    waves: SourceWaves | None,
    succeeded: bool,
    settings: Mapping[str, Any],
) -> None:
    """`succeeded` says that subtracting them works well enough for each pick to be tested."""
    with hdf5.create(path, "the sources' waves at the stations", settings) as file:
        file.attrs["succeeded"] = succeeded
        hdf5.put_texts(file, "stations/name", stations)
        if waves:
            _put_medium(file, waves.medium)
            hdf5.put(file, "node", waves.nodes, "Hz")
            hdf5.put(file, "gains", waves.gains.astype(np.complex64), "root of the stacks' per Hz")
            hdf5.put(file, "frequency", waves.frequencies, "Hz")
            hdf5.put(file, "lines", waves.lines, "1")
            hdf5.put(file, "detours", waves.detours_m, "m")


def load_waves(path: Path | str) -> tuple[list[str], SourceWaves | None]:
    """The names of the stations that the gains are for, and the waves if there are any."""
    with hdf5.open_file(path) as file:
        names = hdf5.texts_of(file, "stations/name")
        if "gains" not in file:
            return names, None
        arrays = (file[name][()] for name in ("node", "gains", "frequency", "lines", "detours"))
        return names, SourceWaves(_medium_of(file), *arrays)


def removal_succeeded(path: Path | str) -> bool:
    with hdf5.open_file(path) as file:
        return bool(file.attrs["succeeded"])


def _put_medium(group: h5py.Group, medium: Medium) -> None:
    hdf5.put(group, "medium/frequency", medium.frequencies, "Hz")
    hdf5.put(group, "medium/phase_slowness", medium.slowness_s_m, "s/m")


def _medium_of(group: h5py.Group) -> Medium:
    return Medium(group["medium/frequency"][()], group["medium/phase_slowness"][()])


def _put_model(group: h5py.Group, model: WaveModel) -> None:
    group.attrs.update(band=model.band, direct_phase=model.direct_phase)
    group.attrs.update(vars(model.decay))
    _put_medium(group, model.medium)
    hdf5.put(group, "frequency", model.frequencies, "Hz")
    hdf5.put(group, "spectra", model.spectra, "1")
    hdf5.put(group, "strengths", model.strengths, "see docs/methods/interference.md")


def _model_of(group: h5py.Group) -> WaveModel:
    arrays = [group[name][()] for name in ("frequency", "spectra", "strengths")]
    decay = Decay(*(group.attrs[name] for name in vars(Decay())))
    low, high = group.attrs["band"].tolist()
    phase = float(group.attrs["direct_phase"])
    return WaveModel((low, high), _medium_of(group), arrays[0], arrays[1], arrays[2], decay, phase)
