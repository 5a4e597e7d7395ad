"""Which files hold which channels and times."""
