"""Calls in another process, which may hang or die without harm to this one, and never outlives it."""
