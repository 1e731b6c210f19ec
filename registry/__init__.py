"""Lists that every layer reads, so that adding to one is a single line."""
