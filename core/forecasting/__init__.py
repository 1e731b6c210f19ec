"""Predictive laws, how a noncausal model arrives at one, and their scores."""
