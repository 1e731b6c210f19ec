"""The steps of a run, as plain functions: ingest, analyse, publish, alert."""

from ..compat import keep_old_paths

keep_old_paths()
