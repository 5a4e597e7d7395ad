"""Evaluate one response as counts per m/s, and judge whether it can be trusted."""

import copy
import io
import math
import warnings
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundhum.stations.pole_zero import PolesAndZeros
from groundhum.stations.units import is_ground_motion, units_per_velocity

# Ratios between the stages' gain and the stated sensitivity. The first is evalresp's own limit.
# Beyond the second (10 dB) one of the two is a blunder, and nothing tells which.
_DOUBTFUL_MISMATCH = 1.05
_GROSS_MISMATCH = 3.0

_DOCUMENT = b"""<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">
<Source/><Created>2000-01-01T00:00:00</Created><Network code="N"><Station code="S">
<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation><Site><Name/></Site>
<Channel code="C" locationCode="">
<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation><Depth>0</Depth>%b
</Channel></Station></Network></FDSNStationXML>"""


class Detail(IntEnum):
    """How much of the instrument a response describes."""

    SENSITIVITY = 1
    POLES_AND_ZEROS = 2
    ALL_STAGES = 3


@dataclass(frozen=True, eq=False)
class Evaluated:
    """Counts per m/s at each frequency, with numpy's FFT sign."""

    values: NDArray[np.complex128]
    detail: Detail
    warnings: tuple[str, ...] = ()


def evaluate(response: Any, frequencies_hz: NDArray[np.float64]) -> Evaluated:
    """Evaluate a `ChannelRecord.response`. Raises ValueError with the reason if it is unusable."""
    with warnings.catch_warnings():
        # ObsPy warns of units and gains. Those are judged here, and reported for the channel.
        warnings.simplefilter("ignore")
        if isinstance(response, PolesAndZeros):
            evaluated = _evaluate_poles_and_zeros(response, frequencies_hz)
        else:
            response = _parse_xml(response) if isinstance(response, bytes) else response
            method = _evaluate_stages if response.response_stages else _evaluate_sensitivity
            evaluated = method(response, frequencies_hz)
    if not (np.isfinite(evaluated.values).all() and evaluated.values.any()):
        raise ValueError("it is zero or not finite")
    return evaluated


def _parse_xml(element: bytes) -> Any:
    """ObsPy reads whole documents only, so the element is set into an empty one."""
    from obspy import read_inventory

    try:
        inventory = read_inventory(io.BytesIO(_DOCUMENT % element), format="STATIONXML")
    except Exception as error:  # ObsPy's parser raises all kinds
        raise ValueError(f"it is not valid StationXML ({error})") from error
    return inventory[0][0][0].response


def _evaluate_poles_and_zeros(
    response: PolesAndZeros, frequencies_hz: NDArray[np.float64]
) -> Evaluated:
    if response.sensor_unit and not is_ground_motion(response.sensor_unit):
        raise ValueError(f"its sensor measures {response.sensor_unit}, which is not ground motion")
    s = 2j * np.pi * frequencies_hz[:, None]
    shape = np.prod(s - np.array(response.zeros), 1) / np.prod(s - np.array(response.poles), 1)
    values = response.constant * shape * units_per_velocity(response.input_unit, frequencies_hz)
    return Evaluated(values, Detail.POLES_AND_ZEROS)


def _evaluate_sensitivity(response: Any, frequencies_hz: NDArray[np.float64]) -> Evaluated:
    sensitivity = response.instrument_sensitivity
    if sensitivity is None or not sensitivity.value:
        raise ValueError("it has neither stages nor a sensitivity")
    values = sensitivity.value * units_per_velocity(sensitivity.input_units or "", frequencies_hz)
    warning = (
        "the response is only a sensitivity and is taken as flat, so amplitude and phase are "
        "wrong outside the sensor's passband"
    )
    return Evaluated(
        values, Detail.SENSITIVITY, (warning, *_output_doubts(sensitivity.output_units))
    )


def _evaluate_stages(response: Any, frequencies_hz: NDArray[np.float64]) -> Evaluated:
    stages, sensitivity = response.response_stages, response.instrument_sensitivity
    unit = stages[0].input_units or getattr(sensitivity, "input_units", None) or ""
    to_velocity = units_per_velocity(unit, frequencies_hz)
    prepared, sign = _prepare_for_evalresp(response)
    reference_hz = prepared.instrument_sensitivity.frequency
    try:
        values = sign * prepared.get_evalresp_response_for_frequencies(
            np.append(frequencies_hz, reference_hz),
            output="DEF",
            hide_sensitivity_mismatch_warning=True,
        )
    except Exception as error:  # evalresp's faults come as several built-in types
        chain = ", ".join(f"{stage.input_units} to {stage.output_units}" for stage in stages[:4])
        raise ValueError(
            f"evalresp refuses its stages ({error}); each needs a gain, and units that follow on "
            f"from the stage before (here {chain})"
        ) from error
    outputs = [stage.output_units for stage in stages if stage.output_units]
    ends_in_gain = not stages[-1].output_units and sensitivity is not None
    doubts = _output_doubts(sensitivity.output_units if ends_in_gain else "".join(outputs[-1:]))
    if sensitivity is not None and sensitivity.value:
        doubts += _compare_gains(response, unit, abs(values[-1]), reference_hz)
        if sensitivity.value < 0 and sign > 0 and _gain_product(response) > 0:
            values = -values
            doubts += (
                "the sensitivity is negative but no stage is; polarity is taken as reversed",
            )
    if not any(_shapes_spectrum(stage) for stage in stages):
        doubts += ("the response has no poles, so the sensor is taken as flat",)
    return Evaluated(values[:-1] * to_velocity, Detail.ALL_STAGES, doubts)


def _prepare_for_evalresp(response: Any) -> tuple[Any, float]:
    """A copy on which evalresp only multiplies the stages, and a sign to apply afterwards."""
    from obspy.core.inventory import InstrumentSensitivity, Response

    stages = [copy.copy(stage) for stage in response.response_stages]
    # ObsPy rescales some prefixed units and not others, so it is shown none.
    stages[0].input_units = "M/S"
    sign = 1.0
    for stage in stages:
        # Where evalresp normalises a stage anew, it drops the sign of the old factor.
        if (getattr(stage, "normalization_factor", None) or 0) < 0:
            stage.normalization_factor, sign = -stage.normalization_factor, -sign
    stated = response.instrument_sensitivity
    frequency = getattr(stated, "frequency", None) or stages[0].stage_gain_frequency or 1.0
    value = getattr(stated, "value", None) or _gain_product(response)
    sensitivity = InstrumentSensitivity(value, float(frequency), "M/S", "COUNTS")
    return Response(instrument_sensitivity=sensitivity, response_stages=stages), sign


def _gain_product(response: Any) -> float:
    gains = (stage.stage_gain for stage in response.response_stages)
    return float(math.prod(gain for gain in gains if gain is not None))


def _shapes_spectrum(stage: Any) -> bool:
    names = ("poles", "denominator", "response_list_elements")
    return any(getattr(stage, name, None) for name in names)


def _compare_gains(response: Any, unit: str, gain: float, reference_hz: float) -> tuple[str, ...]:
    """Check the stages' `gain` at the reference frequency against the stated sensitivity."""
    sensitivity = response.instrument_sensitivity
    stated = abs(sensitivity.value)
    if is_ground_motion(sensitivity.input_units or ""):
        at = np.array([reference_hz])
        stated *= abs(
            units_per_velocity(sensitivity.input_units, at) / units_per_velocity(unit, at)
        )[0]
    rates = [
        stage.decimation_input_sample_rate / stage.decimation_factor
        for stage in response.response_stages
        if stage.decimation_input_sample_rate and (stage.decimation_factor or 0) > 1
    ]
    # Slow channels often quote the sensor's frequency, which their anti-alias filter cuts off.
    if rates and reference_hz > 0.4 * min(rates):
        gain = abs(_gain_product(response))
    ratio = gain / stated
    finding = f"its stages give {ratio:.3g} times the stated sensitivity at {reference_hz:g} Hz"
    if not 1 / _GROSS_MISMATCH < ratio < _GROSS_MISMATCH:
        raise ValueError(finding)
    if not 1 / _DOUBTFUL_MISMATCH < ratio < _DOUBTFUL_MISMATCH:
        return (f"the response is doubtful: {finding}, and the stages are used",)
    return ()


def _output_doubts(unit: str | None) -> tuple[str, ...]:
    if not unit or "COUNT" in unit.upper():
        return ()
    return (f"the response ends in {unit}, not counts, which is right only if the samples do too",)
