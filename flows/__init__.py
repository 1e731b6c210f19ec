"""Prefect flows: the monitor and the backfill."""
