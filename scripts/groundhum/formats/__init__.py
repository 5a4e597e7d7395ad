"""Readers and writers of the file formats that seismic data come in."""
