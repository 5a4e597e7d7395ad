"""The configured sources, with the velocity and strengths that the config leaves to be measured."""

import numpy as np

from groundhum.interference.geometry import source_ranges
from groundhum.interference.strength import measure_amplitude_ratios, measure_velocity
from groundhum.jobs.running import Job, run
from groundhum.jobs.stack_sample import sample_stacks
from groundhum.store.places import place_columns, plane_of
from groundhum.store.tables import create_table, read_table

PAIRS_SAMPLED = 400


def main(job: Job) -> None:
    settings, plane = job.params.settings, plane_of(read_table(job.input.stations).to_pydict())
    sources, band = settings["sources"], tuple(settings["band"])
    keys = ("longitude", "latitude") if plane.geographic else ("x", "y")
    positions = np.array([[source[key] for key in keys] for source in sources], float).reshape(
        -1, 2
    )
    velocity = settings["velocity"] or np.nan
    ratios = np.array([source["amplitude_ratio"] for source in sources], float)
    if sources and (sample := sample_stacks(job.input.stacks, PAIRS_SAMPLED)):
        at_a, at_b = (
            source_ranges(end, positions, plane.geographic) for end in (sample.a, sample.b)
        )
        observed = sample.stacks, sample.distances_m, at_b - at_a, sample.sampling_rate, band
        if np.isnan(velocity):
            velocity = measure_velocity(*observed, tuple(job.params.velocity_range))
        if np.isfinite(velocity):
            ratios = np.where(
                np.isnan(ratios), measure_amplitude_ratios(*observed, velocity), ratios
            )
    unknown = "no direct wave shows; give interference.velocity" if np.isnan(velocity) else ""
    weak = "no pair shows it apart from the direct wave; give its amplitude_ratio"
    with create_table(job.output.table, "sources", {"sources": settings}) as append:
        append(
            name=[source["name"] or f"source {n}" for n, source in enumerate(sources, 1)],
            **place_columns(positions, plane),
            velocity_m_s=velocity,
            amplitude_ratio=ratios,
            reason=[unknown or (weak if np.isnan(ratio) else "") for ratio in ratios],
        )


run(main, globals())
