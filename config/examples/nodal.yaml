# Some 5,000 geophones 200 m apart for four weeks: all 12 million pairs. For one master's gather,
# name it under correlation.masters; `keep: daily` and dv/v then come cheap.

results: results/nodal
products: [interference, dispersion, tomography]

data:
  waveforms: archive
  stations: stations.csv
  responses: {"*": geophone.xml}   # one response for the whole array
  start: 2019-03-04
  end: 2019-03-31

preprocess:
  sampling_rate: 5
  band: [0.3, 2.0]

correlation:
  max_lag: 60
  whiten: [0.4, 1.5]
  autocorrelations: false
  keep: total

dispersion:
  frequencies: [0.5, 0.75, 1.0]
  velocity: [300, 1500]

interference:
  band: [0.5, 1.0]
  sources: [{name: wind farm, latitude: 48.4, longitude: 16.75}]   # or auto

jobs:
  drop_intermediates: true
