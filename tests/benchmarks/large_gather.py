"""One master's gather of 4,907 stations with a wind farm: its search, maps and animation."""

import numpy as np

from benchmarks.timing import WORK, fresh, groundhum, job_usage, print_profile, verdict
from groundhum import Results
from noise_fields import Field, jittered_grid, name_of, write_array

STATIONS, FARM = 4907, 4600 + 4700j
# All but the correlations themselves.
TIMED = ("describe_sources", "bias_at_stations", "bias_on_grid", "publish_results", "write_report")


def main():
    folder, places = fresh("gather"), jittered_grid(71, 14_200, 0)[:STATIONS]
    records = Field(places, {FARM: 900}, waves=96, block_s=300).records(4)
    config = {
        "products": ["interference"],
        "data": write_array(folder, places, records, 4),
        "preprocess": {"sampling_rate": 4, "band": [0.2, 1.5]},
        "correlation": {"max_lag": 40, "whiten": [0.3, 1.35], "autocorrelations": False},
        "interference": {"band": [0.5, 1.0], "sources": "auto", "remove": True},
    }
    config["correlation"] |= {"masters": [name_of(np.abs(places).argmin())], "keep": "total"}
    config["jobs"] = {"stations_per_group": 512}
    del records
    print(f"{STATIONS} stations, the whole run: {groundhum(folder, config)}")
    print_profile(folder)
    (source,) = Results(WORK / "gather" / "results").table("sources").itertuples()
    print(f"The farm is found {abs(source.x_m + 1j * source.y_m - FARM):.0f} m from its place.")
    seconds, memory = zip(*(job[2:] for job in job_usage(folder) if job[0] in TIMED), strict=True)
    verdict("search, maps and animation: seconds of CPU", sum(seconds), 300, False)
    verdict("search, maps and animation: MB in the largest job", max(memory), 4000, False)


if __name__ == "__main__":
    main()
