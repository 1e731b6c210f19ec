"""Tests of a series: for predictability, autocorrelation and explosive growth."""
