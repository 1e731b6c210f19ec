"""Lag polynomials, their roots, and the one filter that serves every ARMA-type model."""
