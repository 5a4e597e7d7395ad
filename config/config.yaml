# The demo: a simulated array, so nothing is downloaded. For your own array, write a new file and
# pass it with --configfile; none of these settings then applies. docs/config.md lists every key.

products:
  [psd, stationarity, stacks, beams, interference, dispersion, tomography, convergence, dvv, clock]

simulation:
  stations: 16

data:
  start: 2021-03-01
  end: 2021-03-08

preprocess:
  sampling_rate: 5
  band: [0.1, 2.0]

correlation:
  max_lag: 80
  whiten: [0.2, 1.6]

beams:
  frequencies: [0.48]

interference:
  band: [0.5, 1.0]
  sources: [{name: wind farm, latitude: 48.3946, longitude: 16.7824}]   # or the word auto

dispersion:
  frequencies: [0.5, 0.6, 0.8, 1.0, 1.2, 1.4]
  velocity: [350, 1200]

tomography:
  methods: [straight_ray]
  frequencies: [1.0]

dvv:
  bands: [[0.5, 1.0]]
  coda: [20, 60]
  reference: [2021-03-01, 2021-03-04]
  methods: [stretching, mwcs]
