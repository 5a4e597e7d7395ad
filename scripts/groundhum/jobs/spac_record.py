"""The fits and gathers of one record, as the columns of SPAC's tables."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from groundhum.arrays.diffuseness import diffuse_share
from groundhum.arrays.gathers import (
    CELLS_PER_SMOOTHING,
    Binning,
    Gathers,
    in_time,
    slope_velocity,
)
from groundhum.arrays.spac import REASONS, Fit, Reason, SpacFitter
from groundhum.imaging.branch import geometric_series

DIFFUSE_SHARE = 0.7
# Even noise from one half of the horizon has a share of 0.5, and gives a line the right velocity.
ONE_WAY_SHARE = 0.4
# One source inside an array leaves about 0.8, and gives lossless ground a Q of 50.
Q_SHARE = 0.9
LAGS_PER_PERIOD, MOST_LAGS = 5, 401
NO_FIT = "no velocity is selected to measure it by"
NO_SHARE = "the stations have no coherent energy"
NO_SLOPE = "no slope within spac.velocity stands out"
Columns = dict[str, Any]


def fit_row(record: str, midpoint_m: float, frequency: float, fit: Fit) -> Columns:
    keys = {"record": record, "midpoint_m": midpoint_m, "frequency_hz": frequency}
    return keys | asdict(fit) | {"selected": not fit.reason, "reason": REASONS[fit.reason]}


class SpacRecord:
    """Its first gather is the whole array's. On a line, one follows for each midpoint."""

    def __init__(
        self,
        name: str,
        gathers: Gathers,
        binning: Binning,
        fitter: SpacFitter,
        settings: Mapping[str, Any],
    ) -> None:
        self._name, self._gathers, self._binning = name, gathers, binning
        self._fitter, self._settings = fitter, settings
        members, self._midpoints_m = _members(binning)
        self._folds = np.einsum("gc,fcon->gfon", members, gathers.cross, optimize=True)
        self._power = np.einsum("gc,con->gon", members, gathers.power, optimize=True)
        if binning.line is None:
            # Off a line, which way a pair points is arbitrary.
            self._folds = self._folds.real + 0j
        self._coherency = self._folds.sum(axis=1) * (
            1 / np.where(self._power > 0, self._power, np.nan)
        )
        branches = fitter.branches(self._folds.sum(axis=1), self._power)
        self._fits = [
            [
                fitter.fit(*own, frequency, settings["bandwidth"])
                for frequency in settings["frequencies"]
            ]
            for own in zip(self._folds, self._power, branches, strict=True)
        ]
        self._shares = list(map(self._diffuse_share, settings["frequencies"], self._fits[0]))
        self._fits = [list(map(self._trusted, fits, self._shares)) for fits in self._fits]

    def _trusted(self, fit: Fit, diffuse_share: float) -> Fit:
        """Without what noise this far from diffuse would make wrong."""
        if self._binning.line is not None and diffuse_share < ONE_WAY_SHARE and not fit.reason:
            fit = replace(fit, reason=Reason.ONE_WAY)
        return replace(fit, q=np.nan, q_error=np.nan) if diffuse_share < Q_SHARE else fit

    def fit_rows(self) -> Iterator[Columns]:
        for midpoint_m, fits in zip(self._midpoints_m, self._fits, strict=True):
            for frequency, fit in zip(self._settings["frequencies"], fits, strict=True):
                yield fit_row(self._name, midpoint_m, frequency, fit)

    def _diffuse_share(self, frequency: float, fit: Fit) -> float:
        if np.isnan(fit.phase_velocity_m_s):
            return np.nan
        fitter, gathers = self._fitter, self._gathers
        node = int(np.abs(fitter.frequencies - frequency).argmin())
        folds, power = gathers.cross[..., node], gathers.power[..., node]
        if self._binning.line is not None:
            folds, power = folds.sum(axis=1, keepdims=True), power.sum(axis=0, keepdims=True)
        model = fitter.model(fit, frequency, fitter.frequencies[node])
        return diffuse_share(folds, power, np.nan_to_num(model))

    def diffuseness_rows(self) -> Iterator[Columns]:
        each = zip(self._settings["frequencies"], self._shares, self._fits[0], strict=True)
        for frequency, share, fit in each:
            # A low share is the very reason why a line declines one-way noise.
            fitted = fit.reason in (Reason.FIT, Reason.ONE_WAY)
            reason = NO_FIT if not fitted else NO_SHARE if np.isnan(share) else ""
            yield {
                "record": self._name,
                "frequency_hz": frequency,
                "seconds": self._gathers.seconds,
                "diffuse_share": share,
                "diffuse": share >= DIFFUSE_SHARE,
                "reason": reason,
            }

    def gather_columns(self, midpoints: bool) -> Columns:
        """(gathers, offsets, frequencies)."""
        coherency = self._coherency[: None if midpoints else 1]
        return self._keys(len(coherency)) | {
            "frequency_hz": self._fitter.frequencies,
            "real": coherency.real,
            "imaginary": coherency.imag,
        }

    def trace_columns(self, midpoints: bool) -> Columns:
        """(gathers, offsets, lags)."""
        coherency = self._coherency[: None if midpoints else 1]
        traces = in_time(coherency, self._fitter.frequencies, self._lags_s).real
        traces[np.isnan(coherency).all(axis=2)] = np.nan
        return self._keys(len(coherency)) | {"lag_s": self._lags_s, "correlation": traces}

    def slope_columns(self) -> Columns:
        nodes, offsets_m = self._fitter.frequencies, self._fitter.offsets_m
        trials, pulse_s = geometric_series(self._settings["velocity"], 0.004), 1 / np.ptp(nodes)
        velocities = [
            slope_velocity(
                in_time(own, nodes, self._lags_s), offsets_m, self._lags_s, trials, pulse_s
            )
            for own in self._coherency
        ]
        # Without a Bessel function, the slope may be one plane wave's apparent velocity.
        reasons = [
            NO_SLOPE if np.isnan(velocity) else NO_FIT if all(fit.reason for fit in fits) else ""
            for velocity, fits in zip(velocities, self._fits, strict=True)
        ]
        keys = {"record": self._name, "midpoint_m": self._midpoints_m}
        return keys | {
            "band_min_hz": nodes[0],
            "band_max_hz": nodes[-1],
            "group_velocity_m_s": velocities,
            "reason": reasons,
        }

    def fk_columns(self) -> Columns:
        power = self._gathers.fk
        return {
            "record": self._name,
            "frequency_hz": self._fitter.frequencies[:, None],
            "wavenumber_rad_m": self._binning.wavenumbers,
            "power": power / np.maximum(power.max(axis=1, keepdims=True, initial=0), 1e-300),
        }

    @property
    def _lags_s(self) -> np.ndarray:
        nodes, furthest_m = self._fitter.frequencies, self._fitter.offsets_m[-1]
        wanted_s = furthest_m / self._settings["velocity"][0] + 2 / np.ptp(nodes)
        last_s = min(wanted_s, 0.5 / (nodes[1] - nodes[0]))
        count = int(min(2 * last_s * nodes[-1] * LAGS_PER_PERIOD, MOST_LAGS)) | 1
        return np.linspace(-last_s, last_s, count)

    def _keys(self, count: int) -> Columns:
        return {
            "record": self._name,
            "midpoint_m": self._midpoints_m[:count, None, None],
            "offset_m": self._fitter.offsets_m[:, None],
        }


def _members(binning: Binning) -> tuple[np.ndarray, np.ndarray]:
    """Which cells each gather sums, (gathers, cells), and its midpoint: NaN for the whole."""
    cells, half = np.arange(binning.cells), CELLS_PER_SMOOTHING // 2
    # Only where the whole smoothing length lies on the line.
    middles = cells[half : binning.cells - half] if binning.line is not None else cells[:0]
    members = (cells >= middles[:, None] - half) & (cells < middles[:, None] + half)
    every = np.vstack([np.ones(len(cells)), members]).astype(np.float32)
    return every, np.r_[np.nan, middles * binning.cell_m]
