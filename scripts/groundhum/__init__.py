"""Ambient seismic noise, from waveforms to maps."""
