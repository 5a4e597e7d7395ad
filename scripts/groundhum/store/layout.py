"""Where each file of a results folder lies. Paths are patterns with Snakemake's wildcards.

A group is some stations (g000), a tile the pairs between two groups (g000-g001) or a group's
stations with themselves (g000-auto), and a block some days, named by the first.
"""

MANIFEST = "manifest.json"
REPORT = "report.html"
FIGURES = "figures"
CSV_TABLES = "tables"

PSD = "psd/{group}/{block}.h5"
STATIONARITY = "stationarity/{group}.h5"
CORRELATIONS = "correlations/{tile}/{block}.h5"
STACKS = "stacks/{tile}.h5"
CORRECTIONS = "corrections.h5"
MATRICES = "cross_spectra/{block}.h5"
CLEANED = "cleaned/{tile}.h5"
SOURCES = "sources/model.h5"
SOURCE_WAVES = "sources/waves.h5"
MAPS = "maps/{part}"
TABLE = "measurements/{table}.parquet"
TABLE_PART = "measurements/{table}/{tile}.parquet"

SIMULATED_WAVEFORMS = "simulation/waveforms"
SIMULATED_STATIONS = "simulation/stations.xml"
SIMULATED_LISTING = "simulation/listing.json"
TRUTH = "simulation/truth.json"

# Nothing under work/ is needed to read the results.
PLAN = "work/plan.json"
LISTING = "work/index/{edition}/listing-{generation}-{shard}.json"
INDEX = "work/index/{edition}/index-{generation}-{shard}.h5"
CATALOG = "work/index/{edition}/catalog-{generation}.h5"
CHANGES = "work/index/{edition}/changes-{generation}.json"
IMPORT_LIST = "work/imports/{tile}.json"
IMPORTED = "work/imports/{tile}.h5"
SURVEY = "work/surveys/{tile}.h5"
STATION_FILES = "work/instruments/files.json"
INSTRUMENTS = "work/instruments/{group}.npz"
SHAPES = "work/shapes/{group}/{block}.h5"
GATHERS = "work/spac/{block}.h5"
ARRAY_MODELS = "work/dispersion/models.h5"
CAPTIONS = "work/captions"
QUALITY_SUMS = "work/quality/{tile}.h5"
DVV_SUMS = "work/sums/dvv/{tile}.h5"
CONVERGENCE_SUMS = "work/sums/convergence/{tile}.h5"
PLAN_ACCOUNT = "work/accounts/plan.json"
ARCHIVE_ACCOUNT = "work/accounts/archive.json"
MOTION_ACCOUNT = "work/accounts/motion/{edition}/{group}/{block}.json"
WINDOW_ACCOUNT = "work/accounts/windows/{edition}/{group}/{block}.json"
AUTO_ACCOUNT = "work/accounts/autocorrelations/{group}/{block}.json"

# The bulk of a run. This folder may be deleted once the run has ended.
INTERMEDIATES = "intermediates"
MOTION = "intermediates/motion/{edition}/{group}/{block}.h5"
SPECTRA = "intermediates/spectra/{edition}/{group}/{block}.h5"
