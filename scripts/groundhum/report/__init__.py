"""The report: one page that opens offline, with findings, figures and settings."""
