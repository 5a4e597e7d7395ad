# A line of 512 channels 13.7 m apart, with no geographic position: two SEG-Y records of 131 s.

results: results/linear
products: [dispersion, spac]

data:
  waveforms: records
  stations: line.csv     # network, station, x, y
  trace_map: traces.csv  # trace, network, station
  record_starts: {first.sgy: "1993-09-22T07:01:00", second.sgy: "1993-09-22T07:03:15"}
  start: 1993-09-22T07:01:00
  end: 1993-09-22T07:05:27

preprocess:
  sampling_rate: 25
  band: [0.8, 8.0]
  response: none

correlation:
  window: 20
  overlap: 0.5
  max_lag: 5
  max_distance: 1500
  keep: total

dispersion:
  frequencies: [2.0, 2.4, 3.0, 4.0]
  velocity: [300, 1500]

spac:
  frequencies: [1.5, 2.0, 2.4, 3.0, 4.0]
