# A simulated dense array: a source that is found and removed, SPAC, maps by all three methods, the
# biases of picks, and sites for added sources. Its ground is uniform, flat and lossless, so the
# maps should be too; the topography and Q are here only to show their columns.

results: results/dense
products: [tomography, spac, design]

simulation:
  stations: 64
  aperture_m: 5000
  wind_farm_east_m: 1300
  wind_farm_strength: 1.0
  scatterers: 0
  storm_hours: 0
  gaps: false

data:
  start: 2021-03-01
  end: 2021-03-01

preprocess:
  sampling_rate: 5
  band: [0.2, 1.8]

correlation:
  max_lag: 30
  whiten: null   # Helmholtz attenuation needs true amplitudes
  autocorrelations: false

interference:
  band: [0.6, 1.4]
  sources: auto
  remove: true

dispersion:
  frequencies: [0.8, 1.0, 1.2]
  velocity: [350, 1200]
  min_wavelengths: 2
  noise_directions: beams
  topography: {rms_slope: 0.05, correlation_length: 300}
  q: 50

tomography:
  frequencies: [1.0]

spac:
  frequencies: [0.3, 0.4, 0.5, 0.6, 0.8]

design:
  candidates:
    - {name: quarry, latitude: 48.43, longitude: 16.70}
    - {name: depot, latitude: 48.37, longitude: 16.79}
    - {name: yard, latitude: 48.40, longitude: 16.75}
    - {name: bridge, latitude: 48.42, longitude: 16.80}
    - {name: field, latitude: 48.375, longitude: 16.715}
