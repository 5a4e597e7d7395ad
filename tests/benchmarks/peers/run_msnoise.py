"""MSNoise at its fastest on one day, in one process. Runs in MSNoise's own environment.

Usage: run_msnoise.py ARCHIVE DAY STATIONS [MASTER]
"""

import datetime
import sys

from msnoise import api, s000installer, s01scan_archive, s02new_jobs, s03compute_no_rotation
from msnoise.msnoise_table_def import declare_tables

archive, day, stations, *master = sys.argv[1:]
s000installer.main(tech=1, prefix="")
db = api.connect()
settings = {
    "data_folder": f"{archive}/sds",
    "data_structure": "SDS",
    "startdate": day,
    "enddate": str(datetime.date.fromisoformat(day) + datetime.timedelta(days=1)),
    "cc_sampling_rate": "20",
    "resampling_method": "Decimate",
    "preprocess_highpass": "0.05",
    "preprocess_lowpass": "8",
    "remove_response": "Y",
    "response_format": "inventory",
    "response_path": f"{archive}/metadata",
    "response_prefilt": "(0.025, 0.05, 8.0, 10.0)",
    "maxlag": "120",
    "corr_duration": "3600",
    "overlap": "0",
    "windsorizing": "0",
    "components_to_compute": "ZZ",
    "keep_days": "Y",
    "export_format": "MSEED",
    "hpc": "Y",
}
for name, value in settings.items():
    api.update_config(db, name, value)
api.update_filter(db, 1, 0.1, 0.1, 5.0, 5.0, 0, 10, 5, True)
for number in range(int(stations)):
    api.update_station(db, "XX", f"S{number:04}", 0.0, 0.0, 0.0)
s01scan_archive.main(init=True, threads=1)
s02new_jobs.main(init=True)
job = declare_tables().Job
db.query(job).filter(job.day != day).delete(synchronize_session=False)
if master:
    db.query(job).filter(~job.pair.startswith(master[0])).delete(synchronize_session=False)
db.commit()
s03compute_no_rotation.main()
