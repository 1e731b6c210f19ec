"""Volatility, value at risk and expected shortfall of a daily series."""
