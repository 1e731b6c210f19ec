"""The steps of a run, as plain functions: ingest, analyse, commit, alert, publish."""
