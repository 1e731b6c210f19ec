"""From a file's bytes to a grid: archives, spreadsheets, Parquet, text and JSON."""
