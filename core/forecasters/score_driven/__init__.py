"""The ensemble's main member: a robust model of momentum, changing volatility and seasons."""
