"""One module per product: its defaults, checks, settings, jobs and tables."""
