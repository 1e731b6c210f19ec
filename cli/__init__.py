"""The foreshock command."""
