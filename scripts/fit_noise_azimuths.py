"""How the noise of the whole run is spread over back-azimuth, and what the array resolves."""

import numpy as np

from groundhum.arrays.azimuths import BACK_AZIMUTHS, Spread, noise_spread
from groundhum.arrays.response import array_response
from groundhum.jobs.array_motion import plane_xy
from groundhum.jobs.beam_rows import doubt_of, obstacle
from groundhum.jobs.running import Job, run
from groundhum.store.matrices import MatrixFiles
from groundhum.store.tables import create_table


def main(job: Job) -> None:
    matrices, settings = MatrixFiles(job.input.matrices), job.params.settings
    xy, lineage = plane_xy(matrices.stations), matrices.settings | {"azimuths": settings}
    with create_table(job.output.azimuths, "noise_azimuths", lineage) as append:
        for column, frequency in enumerate(matrices.frequencies):
            matrix, spread = matrices.mean(column), Spread(np.nan * BACK_AZIMUTHS, np.nan, np.nan)
            present = np.diagonal(matrix) != 0
            if not (reason := obstacle(xy[present])):
                own = matrix[np.ix_(present, present)], xy[present]
                spread = noise_spread(*own, frequency, tuple(settings["velocity"]))
                reason = doubt_of(spread, xy[present], frequency, tuple(settings["velocity"]))
            append(
                frequency_hz=frequency,
                back_azimuth_deg=BACK_AZIMUTHS,
                power=np.nan if reason else spread.power,
                velocity_m_s=np.nan if reason else spread.velocity_m_s,
                fit=spread.fit,
                reason=reason,
            )
    with create_table(job.output.limits, "beam_limits", lineage) as append:
        if not obstacle(xy):
            response = array_response(xy, settings["velocity"][0] / matrices.frequencies.max())
            angular = 2 * np.pi * matrices.frequencies
            append(
                frequency_hz=matrices.frequencies,
                stations=len(xy),
                resolution_rad_m=response.resolution,
                aliasing_rad_m=response.aliasing,
                slowest_m_s=2 * angular / response.aliasing,
                fastest_m_s=angular / response.resolution,
            )


run(main, globals())
