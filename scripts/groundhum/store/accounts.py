"""Each job's account of what it used, skipped and doubted."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from groundhum.losses import Loss
from groundhum.store.files import read_json, write_json


@dataclass
class StationUse:
    """A sensor, and the seconds that were recorded and used, summed over its channels."""

    long_name: str
    position: tuple[float, float]
    recorded_s: float = 0.0
    used_s: float = 0.0


@dataclass
class Account:
    """`warnings` holds (station, message); the station is empty for the whole array."""

    losses: list[Loss] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    stations: dict[str, StationUse] = field(default_factory=dict)
    waveform_files: int = 0
    unreadable_files: int = 0

    def warn(self, station: str, message: str) -> None:
        if (station, message) not in self.warnings:
            self.warnings.append((station, message))

    def add(self, other: "Account") -> None:
        self.losses += other.losses
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))
        self.waveform_files += other.waveform_files
        self.unreadable_files += other.unreadable_files
        for name, use in other.stations.items():
            total = self.stations.setdefault(name, StationUse(use.long_name, use.position))
            total.recorded_s += use.recorded_s
            total.used_s += use.used_s

    def save(self, path: Path | str) -> None:
        write_json(path, asdict(self))

    @classmethod
    def load(cls, path: Path | str) -> "Account":
        content = read_json(path)
        content["losses"] = [Loss(**loss) for loss in content["losses"]]
        content["warnings"] = [tuple(warning) for warning in content["warnings"]]
        content["stations"] = {name: StationUse(**use) for name, use in content["stations"].items()}
        return cls(**content)
