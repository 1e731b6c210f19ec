"""The validated model of foreshock.toml."""
