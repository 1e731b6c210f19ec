"""What Lanne, Meitz and Saikkonen (2012) print, and the design of their simulations."""

import numpy as np

from foreshock.core import NoninvertibleArma

REPLICATIONS, LENGTHS, NU = 10_000, (200, 500), 5.0
TESTS = ("wald_ap", "lr_ap", "wald_iid_ap", "lr_iid_ap", "wald_iid", "lr_iid")

#: By hypothesis and (a, b): Wald at T = 200 and 500, then LR at T = 200 and 500.
TABLE_1 = {
    "ap": {
        (0.0, 0.0): (0.063, 0.054, 0.074, 0.074),
        (0.8, 0.8): (0.063, 0.053, 0.081, 0.071),
        (0.8, 0.85): (0.277, 0.544, 0.274, 0.541),
        (0.8, 0.9): (0.746, 0.988, 0.722, 0.987),
        (0.8, 0.95): (0.945, 1.000, 0.942, 1.000),
        (0.8, 0.75): (0.177, 0.430, 0.261, 0.507),
        (0.8, 0.7): (0.549, 0.927, 0.635, 0.949),
        (0.8, 0.65): (0.843, 0.998, 0.889, 0.999),
    },
    "iid_ap": {
        (0.0, 0.0): (0.089, 0.047, 0.077, 0.066),
        (0.1, 0.1): (0.222, 0.327, 0.213, 0.411),
        (0.2, 0.2): (0.525, 0.847, 0.466, 0.819),
        (0.4, 0.4): (0.890, 0.991, 0.836, 0.988),
        (0.6, 0.6): (0.967, 0.997, 0.917, 0.997),
    },
    "iid": {
        (0.0, 0.0): (0.101, 0.066, 0.071, 0.065),
        (0.1, 0.1): (0.208, 0.303, 0.155, 0.284),
        (0.2, 0.2): (0.469, 0.756, 0.393, 0.741),
        (0.4, 0.4): (0.859, 0.984, 0.797, 0.986),
        (0.6, 0.6): (0.955, 0.997, 0.895, 0.996),
    },
}
#: By (a, b): each weighting at T = 200 and 500.
TABLE_2 = {
    (0.0, 0.0): (0.067, 0.051, 0.131, 0.077, 0.080, 0.055),
    (0.8, 0.8): (0.062, 0.041, 0.163, 0.088, 0.082, 0.060),
    (0.8, 0.85): (0.184, 0.205, 0.184, 0.205, 0.126, 0.208),
    (0.8, 0.9): (0.295, 0.787, 0.323, 0.709, 0.311, 0.750),
    (0.8, 0.95): (0.540, 0.967, 0.522, 0.954, 0.553, 0.964),
    (0.8, 0.75): (0.139, 0.246, 0.220, 0.239, 0.162, 0.265),
    (0.8, 0.7): (0.344, 0.755, 0.312, 0.489, 0.352, 0.716),
    (0.8, 0.65): (0.628, 0.975, 0.397, 0.667, 0.596, 0.916),
}
#: a, b, sigma, nu; their standard errors; the p-values of the first four TESTS; exp_lm.
TABLE_3 = {
    "Market": ((0.793, 0.790, 8.156, 4.146), (0.070, 0.078, 0.803, 1.241), (0.931, 0.930, 0.0, 0.006), 0.246),
    "Bottom 30 %": (
        (0.867, 0.934, 11.809, 4.518),
        (0.034, 0.033, 1.106, 1.688),
        (0.053, 0.162, 0.0, 0.391),
        0.085,
    ),
    "Middle 40 %": (
        (0.723, 0.789, 9.852, 4.638),
        (0.081, 0.078, 0.859, 1.575),
        (0.136, 0.157, 0.0, 0.066),
        1.076,
    ),
    "Top 30 %": (
        (0.791, 0.760, 7.727, 4.486),
        (0.070, 0.081, 0.688, 1.415),
        (0.482, 0.460, 0.0, 0.085),
        0.041,
    ),
}
#: What the text of section 5 calls the global optimum of the all-pass model for Bottom 30 %.
BOTTOM_ALLPASS = -0.072


def sample(ab: tuple[float, float], length: int, rng: np.random.Generator) -> tuple[dict, np.ndarray]:
    """Return the true parameters, and y[0] to y[length]."""
    truth = {"a1": ab[0], "b1": ab[1], "sigma": 1.0, "nu": NU}
    return truth, NoninvertibleArma(1, 1).simulate(truth, length + 1, rng)


def seed_name(ab: tuple[float, float], length: int) -> str:
    """Experiments under one name see the same samples."""
    return f"lms {ab} {length}"


def cell(what: str, ab: tuple[float, float], length: int) -> str:
    return f"{what}, a = {ab[0]}, b = {ab[1]}, T = {length}"
