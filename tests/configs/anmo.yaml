data:
  waveforms: data/anmo/IUANMO.seed
  stations: data/anmo/IUANMO.xml
  start: 2010-01-01
  end: 2010-01-01
products: [psd]
