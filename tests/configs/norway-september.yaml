# Before NBB15's clock goes wrong.
data:
  waveforms: data/norway
  stations: data/norway/stations.csv
  start: 2015-09-01
  end: 2015-09-30
correlation: {autocorrelations: false}
dispersion: {frequencies: [0.125, 0.16, 0.2, 0.25, 0.333]}
jobs: {days_per_block: 128}
products: [dispersion]
