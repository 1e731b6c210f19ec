"""Providers and the file reader."""
