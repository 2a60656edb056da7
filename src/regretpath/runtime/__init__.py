"""What every run needs and no network knows about: errors, limits, HiGHS, workers and tuning."""
