"""From a grid to a table: where the dates, the values and the names of series stand."""
