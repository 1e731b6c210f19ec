"""The tables and views that belong to no one analysis."""
