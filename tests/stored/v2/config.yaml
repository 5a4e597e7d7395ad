beams:
  frequencies:
  - 0.7
  period: 43200
correlation:
  max_lag: 24
data:
  end: '2021-03-03'
  start: '2021-03-01'
design:
  candidates:
  - latitude: 48.4
    longitude: 16.7
  - latitude: 48.42
    longitude: 16.7
  - latitude: 48.44
    longitude: 16.7
dispersion:
  frequencies:
  - 0.7
  min_wavelengths: 2
  noise_directions: beams
  velocity:
  - 350
  - 1200
dvv:
  bands:
  - 0.5
  - 0.9
  coda:
  - 8
  - 22
interference:
  band:
  - 0.4
  - 1.0
  remove: true
  sources: auto
preprocess:
  band:
  - 0.3
  - 1.0
  sampling_rate: 2.5
products:
- psd
- convergence
- dvv
- clock
- quality
- tomography
- spac
- design
psd:
  window: 21600
simulation:
  aperture_m: 6000
  scatterers: 10
  stations: 8
  wind_farm_east_m: 1500
spac:
  frequencies:
  - 0.5
  max_distance: 3000
