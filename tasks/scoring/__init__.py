"""Scoring stored forecasts against their outcomes, and comparing the models."""
