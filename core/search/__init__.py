"""The optimiser behind every likelihood, and where and how it starts."""
