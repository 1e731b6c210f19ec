"""Checks of a fit's residuals."""
