# A simulated line of 80 sensors: SPAC along it, with an f-k filter. Two spans of the noise stand in
# for the codas of earthquakes. The ground is uniform and lossless, so there is no Q to find.

results: results/line
products: [spac]

simulation:
  stations: 80
  line: true
  aperture_m: 7900
  wind_farm_strength: 0
  scatterers: 0
  storm_hours: 0
  gaps: false

data:
  start: 2021-03-01
  end: 2021-03-01

preprocess:
  sampling_rate: 5
  band: [0.2, 1.8]

spac:
  frequencies: [0.5, 0.6, 0.7, 0.8, 1.0, 1.2]
  velocity: [350, 1200]
  max_distance: 3000
  fk_velocity: 350
  events: config/examples/events.csv
  mute: 60
