"""Dates: how a series is spaced, and when its next observations are due."""
