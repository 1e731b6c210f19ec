"""One run: what it has to do, doing it, and what it commits and tells."""
