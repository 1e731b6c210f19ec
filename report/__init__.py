"""The HTML report, drawn from the tables alone."""
