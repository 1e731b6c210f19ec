"""The renewed forecast: its constants, its track record and its cost."""
