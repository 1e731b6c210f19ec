"""The plan of a run: what is due, less what is stored, less what the record protects.

`history` plans the origins of a range of dates. A backfill gives it the range that was asked for, and the
monitor its recent past, all of which is protected. `answers` plans the monitor's own date.
"""
