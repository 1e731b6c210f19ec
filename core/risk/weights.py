"""The regression's weights at 1, 5 and 20 days, from data up to 2014.

Written by python -m benchmarks.risk_model weights.
"""

from .regression import Weights

WEIGHTS = Weights(
    scale={
        "constant": (-0.018, 0.015, 0.048),
        "last_day": (0.251, 0.138, 0.097),
        "last_week": (0.519, 0.349, 0.203),
        "last_week_squared": (0.566, 0.518, 0.124),
        "long_run": (0.103, 0.144, 0.12),
        "long_run_above": (0.121, 0.119, 0.185),
        "trend": (-0.077, -0.11, -0.1),
        "trend_size": (0.331, 0.283, 0.193),
        "leverage_days": (-0.485, -0.368, -0.114),
        "leverage_trend": (-0.047, -0.127, -0.154),
        "tail_weight": (0.143, 0.199, 0.198),
        "weekday": (0.759, 0.0, 0.0),
        "anniversary": (0.505, 0.887, 1.177),
        "near_anniversary": (0.344, 0.3, -0.58),
        "recent_surprises": (-0.422, -0.447, -0.082),
    },
    tilt={
        "constant": (-0.007, 0.048, 0.008),
        "last_week": (0.105, 0.136, 0.052),
        "long_run": (0.017, -0.025, -0.075),
        "trend": (0.009, -0.057, -0.07),
        "leverage": (0.061, 0.13, 0.202),
        "tail_imbalance": (0.117, 0.099, 0.018),
    },
    centre={
        "constant": (-0.002, 0.084, 0.027),
        "echo": (1.652, 0.863, 0.444),
    },
    nu=(8.6, 7.6, 7.6),
    deviation=(1.015, 1.023, 1.032),
    far_tail=(1.29, 1.05, 1.08),
)
