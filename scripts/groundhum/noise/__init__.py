"""The noise at one station: its spectrum and how steady that is."""
