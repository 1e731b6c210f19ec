"""The constants and the track record of docs/records/risk.md."""
