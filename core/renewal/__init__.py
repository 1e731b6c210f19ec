"""Renewing a period's forecast at each observation within it."""
