"""From observations to the sample that the models see on one date."""

from .stages import analysis_dates, outcomes, prepare

__all__ = ["analysis_dates", "outcomes", "prepare"]
