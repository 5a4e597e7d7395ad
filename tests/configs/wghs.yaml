products: [beams, spac]
data:
  waveforms: data/wghs
  stations: data/wghs/stations.csv
  start: 2017-06-09T22:25:00
  end: 2017-06-09T23:00:00
beams:
  frequencies: [3, 4, 5, 6, 7, 8, 10, 12]
spac:
  frequencies: [1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 12, 14, 17, 20]
