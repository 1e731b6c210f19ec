"""Procedures for series with infinite variance: Andrews and Davis, and least absolute deviations."""
