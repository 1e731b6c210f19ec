"""The analyses for series of infinite variance, such as daily volume."""
