"""Numerics: no I/O, no Prefect, no DuckDB."""
