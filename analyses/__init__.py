"""The analyses, a folder for each subject, and what they share. `registry.analyses` lists the folders."""

#: The settings that every forecast reads.
FORECAST_KEYS = ("forecast.horizons", "forecast.fall")
