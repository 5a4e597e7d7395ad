# Some 2,000 broadband stations for a year: the noise at each station, and dv/v from its
# autocorrelations. No pair is correlated.

results: results/continental
products: [psd, stationarity, convergence, dvv]

data:
  waveforms: archive
  stations: metadata/*.xml
  start: 2021-01-01
  end: 2021-12-31
  channels: [HH, BH]

preprocess:
  sampling_rate: 5
  band: [0.01, 2.0]

correlation:
  crosscorrelations: false
  max_lag: 60

stationarity:
  band: [0.5, 0.7]

dvv:
  bands: [[0.333, 0.5]]
  coda: [[5, 25], [20, 40]]
  stack_days: 3

jobs:
  drop_intermediates: true   # ground motion alone would take over a terabyte
