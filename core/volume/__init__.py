"""Forecasts of daily trading volume. Plain NumPy, so that nothing waits to be compiled."""
