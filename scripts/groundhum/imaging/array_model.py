"""What a sample of the stacks says of the whole array, by which each pair is then judged."""

from dataclasses import dataclass, field

import numpy as np

from groundhum.geometry import MapPlane, paths_between
from groundhum.imaging.overtone import Overtone
from groundhum.imaging.slowness_model import Anomalies, SlownessModel
from groundhum.imaging.uneven_noise import UnevenNoise
from groundhum.imaging.usual_errors import UsualErrors


@dataclass(frozen=True)
class PairPaths:
    """Where pairs lie. Ends and azimuths are NaN for a station with no position."""

    distance_m: np.ndarray
    ends_m: np.ndarray  # (pairs, A and B, x and y), on the model's plane
    azimuth: np.ndarray  # of travel from A to B, in degrees clockwise from that plane's north

    @classmethod
    def between(
        cls, a: np.ndarray, b: np.ndarray, distance_m: np.ndarray, plane: MapPlane
    ) -> "PairPaths":
        ends_m = np.stack([plane.to_xy(a), plane.to_xy(b)], axis=1)
        return cls(
            distance_m, ends_m, paths_between(ends_m[:, 0], ends_m[:, 1], False).azimuth_at_a
        )

    def back_azimuths(self, side: str) -> list[np.ndarray]:
        """Where the waves of a side come from. A folded side has two directions."""
        turns = {"causal": [180], "acausal": [0], "folded": [180, 0]}[side]
        return [(self.azimuth + turn) % 360 for turn in turns]


@dataclass(frozen=True)
class ArrayModel:
    """For one component. A part is None where the sample did not give it, or there is none."""

    plane: MapPlane
    overtone: Overtone | None = None
    noise: UnevenNoise | None = None
    group: SlownessModel | None = None
    phase: SlownessModel | None = None
    usual: UsualErrors = field(default_factory=UsualErrors)

    def anomalies(self, kind: str, paths: PairPaths) -> Anomalies | None:
        model = self.group if kind == "group" else self.phase
        return model.predict(paths.ends_m) if model else None
