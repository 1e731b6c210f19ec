"""The analyses that a series can ask for."""
