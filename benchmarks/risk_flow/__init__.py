"""Daily risk in the pipeline: its speed, the size of its backtests, and its false alarms."""
