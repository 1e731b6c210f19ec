"""The Parquet store and its DuckDB catalog."""
