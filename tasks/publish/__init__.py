"""Publishing: keeping a copy of the tables up to date in Delta Lake or PostgreSQL."""
