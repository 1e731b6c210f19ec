"""The forecast of daily volume: its constants, its scores, its alerts and its speed."""
