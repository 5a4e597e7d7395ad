data:
  waveforms: data/norway
  stations: data/norway/stations.csv
  start: 2015-09-01
  end: 2015-11-16
preprocess: {sampling_rate: 2, band: [0.05, 0.9], response: none}
correlation: {max_lag: 150, whiten: [0.1, 0.6]}
jobs: {days_per_block: 128}
products: [stationarity, stacks, clock, quality]
seasons: {september: [2015-09-01, 2015-09-30], autumn: [2015-10-01, 2015-11-16]}
