"""Alerts: rules that notice a change of state, and their delivery."""

from .deliver import Alert, deliver_alerts
from .evaluate import raise_alerts, replay_alerts

__all__ = ["Alert", "deliver_alerts", "raise_alerts", "replay_alerts"]
