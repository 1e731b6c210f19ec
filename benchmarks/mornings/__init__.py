"""Random histories of untidy mornings, each checked against the tidy ones of the same market."""
