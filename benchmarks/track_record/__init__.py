"""How good the forecasts were on real series: python -m benchmarks.track_record."""
