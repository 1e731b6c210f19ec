"""Models that exist to forecast: the ensemble, its members and its rivals."""
