"""What is usual for the volume of US stocks, where each series' own fit starts.

`python -m benchmarks.volume priors` makes the four tables, from data up to 2014.
"""

import numpy as np

from ..compiling.jit import Vector

HORIZONS = (1, 2, 5, 20)
#: The root mean square of a one-day error, in units of the usual shock.
TYPICAL_ERROR = 1.3

#: For each input: its root mean square, then its weight at each of HORIZONS.
Table = dict[str, tuple[float, ...]]

# Made by the script: start
_MEASURED = {
    "half_day": -0.93,
    "bridge_day": -0.31,
    "after_half_day": -0.03,
    "before_half_day": -0.08,
    "july_half_day": 0.42,
    "christmas_eve": -0.16,
    "before_christmas": -0.23,
    "year_end": -0.56,
    "last_of_year": 0.16,
    "first_of_year": 0.02,
    "before_holiday": -0.12,
    "after_holiday": -0.05,
    "bank_holiday": -0.17,
    "late_august": -0.12,
    "quarterly_expiry": 0.39,
    "after_quarterly_expiry": 0.04,
    "monthly_expiry": 0.13,
    "russell_day": 0.28,
    "index_review": 0.06,
    "month_end": 0.11,
    "month_start": 0.08,
    "tuesday": 0.08,
    "wednesday": 0.09,
    "thursday": 0.08,
    "friday": 0.02,
}
CENTRE: Table = {
    "constant": (0.77, 0.03, 0.03, -0.01, -0.01),
    "today": (0.81, 0.18, 0.11, 0.09, -0.01),
    "beyond_limit": (0.099, 0.63, 0.4, 0.24, 0.11),
    "mean_1": (0.4, 0.31, 0.19, 0.07, 0.21),
    "mean_10": (0.39, 0.16, 0.18, 0.24, 0.44),
    "mean_60": (0.75, 0.13, 0.18, 0.26, 0.41),
    "spike": (0.28, 0.17, 0.11, 0.06, 0.03),
    "quiet_days": (0.025, -0.44, -0.53, -0.57, -0.19),
    "recent_spikes": (0.098, -0.52, -0.74, -1.03, -1.37),
    "echo_spent": (0.036, -1.1, -1.54, -1.31, -0.75),
    "shocks_echo": (0.28, 0.38, 0.44, 0.44, 0.33),
    "echo": (0.12, -0.58, -0.46, 0.02, -0.01),
    "echo_squared": (0.012, 9.28, 12.64, 12.45, 12.9),
    "echo_by_shock": (0.033, 2.34, 1.11, -0.71, -0.27),
    "echo_by_spike": (0.015, -2.06, -2.86, -2.42, 0.68),
}
_BELOW: Table = {
    "constant": (1.0, -0.2, -0.12, -0.04, 0.07),
    "recent_shocks": (0.22, 0.05, 0.04, 0.03, -0.03),
    "spike": (0.088, 0.41, 0.16, 0.02, 0.05),
    "quiet_days": (0.052, -0.14, -0.14, -0.15, -0.26),
    "height": (0.98, 0.0, 0.02, 0.02, 0.01),
    "echo": (0.038, 1.78, 2.26, 2.52, 2.03),
    "half_day": (0.11, 0.18, 0.18, 0.15, 0.14),
    "expiry": (0.14, 0.1, 0.08, 0.02, 0.03),
    "index_review": (0.13, -0.04, -0.05, -0.07, -0.06),
}
_ABOVE: Table = {
    "constant": (1.0, -0.02, 0.08, 0.16, 0.28),
    "recent_shocks": (0.22, 0.06, 0.04, 0.05, -0.05),
    "spike": (0.088, 0.52, 0.27, 0.05, 0.11),
    "quiet_days": (0.052, -0.22, -0.15, -0.03, 0.22),
    "height": (0.98, 0.0, 0.01, 0.02, 0.01),
    "echo": (0.038, 2.95, 3.51, 3.32, 2.47),
    "half_day": (0.11, 0.15, 0.11, 0.11, 0.1),
    "expiry": (0.14, 0.08, 0.05, 0.04, -0.03),
    "index_review": (0.13, -0.07, -0.1, -0.11, -0.13),
}
# Made by the script: end

# The stocks say nothing of these kinds of day. A listed date is taken for an earnings day until it differs.
UNKNOWN = {"saturday": 0.0, "sunday": 0.0, "last_thursday": 0.0, "listed": 0.5, "after_listed": 0.2}
#: What each kind of day adds to the log volume of an ordinary Monday.
CALENDAR = _MEASURED | UNKNOWN
BELOW, ABOVE = (side | {"listed": (0.1, 0.4, 0.4, 0.4, 0.4)} for side in (_BELOW, _ABOVE))


def at_horizon(table: Table, horizon: int) -> tuple[Vector, Vector]:
    """Return the inputs' sizes, and their weights between the nearest two of HORIZONS."""
    rows = np.array(list(table.values()))
    return rows[:, 0], np.array([np.interp(np.log(horizon), np.log(HORIZONS), row[1:]) for row in rows])
