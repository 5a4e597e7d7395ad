data:
  waveforms: data/piton/data
  stations: data/piton/responses.seed
  start: 2010-09-01
  end: 2010-09-01
