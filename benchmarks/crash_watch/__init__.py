"""The crash watch: its constants from outcomes up to 2014, and its record since."""
