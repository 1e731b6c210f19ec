"""Settings of how evidence becomes a verdict."""

from typing import Literal

#: robust: verdicts whose false alarms were measured on realistic series. paper: each paper's own rule.
Verdicts = Literal["robust", "paper"]
