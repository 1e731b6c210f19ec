"""The chance that a price crashes, from one model pooled over commodities."""
