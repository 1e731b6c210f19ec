"""The regression's weights at 1, 5 and 20 days, from data up to 2014.

Written by python -m benchmarks.risk_model weights.
"""

from .regression import Weights

WEIGHTS = Weights(
    scale={
        "constant": (-0.018, 0.015, 0.048),
        "last_day": (0.251, 0.138, 0.097),
        "last_week": (0.519, 0.35, 0.203),
        "last_week_squared": (0.565, 0.515, 0.125),
        "long_run": (0.103, 0.144, 0.121),
        "long_run_above": (0.122, 0.119, 0.184),
        "trend": (-0.077, -0.109, -0.1),
        "trend_size": (0.331, 0.284, 0.194),
        "leverage_days": (-0.484, -0.37, -0.113),
        "leverage_trend": (-0.05, -0.123, -0.158),
        "tail_weight": (0.143, 0.199, 0.198),
        "weekday": (0.756, 0.0, 0.0),
        "anniversary": (0.501, 0.893, 1.178),
        "near_anniversary": (0.346, 0.291, -0.581),
        "recent_surprises": (-0.415, -0.452, -0.083),
    },
    tilt={
        "constant": (-0.007, 0.048, 0.008),
        "last_week": (0.103, 0.136, 0.051),
        "long_run": (0.017, -0.024, -0.074),
        "trend": (0.007, -0.058, -0.071),
        "leverage": (0.061, 0.129, 0.2),
        "tail_imbalance": (0.117, 0.098, 0.018),
    },
    centre={
        "constant": (-0.004, 0.083, 0.028),
        "echo": (1.658, 0.867, 0.436),
    },
    nu=(8.6, 7.6, 7.6),
    deviation=(1.015, 1.023, 1.032),
)
