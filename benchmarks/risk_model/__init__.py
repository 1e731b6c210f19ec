"""The constants and the track record of docs/risk-model.md."""
