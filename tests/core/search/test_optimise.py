import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from foreshock.core.search.optimise import advance, evaluate, minimise


def driver(function, gradient):
    def run(search):
        while True:
            search.trial_gradient[:] = gradient(search.trial)
            if not advance(search, float(function(search.trial))):
                return

    return run


ROSENBROCK = driver(optimize.rosen, optimize.rosen_der)
OPEN = np.full(2, -np.inf), np.full(2, np.inf)


def test_every_start_descends_the_rosenbrock_valley():
    optima = minimise(ROSENBROCK, np.array([[-1.2, 1.0], [3.0, -2.0]]), *OPEN)
    np.testing.assert_allclose(optima.points, 1, atol=1e-5)
    assert optima.converged.all()


@given(st.integers(0, 10_000), st.integers(1, 8))
def test_bounded_least_squares_agrees_with_scipy(seed, size):
    rng = np.random.default_rng(seed)
    design, target = rng.normal(size=(size + 3, size)), 2 * rng.normal(size=size + 3)
    run = driver(lambda x: ((design @ x - target) ** 2).sum() / 2, lambda x: design.T @ (design @ x - target))
    optima = minimise(run, rng.uniform(-1, 1, (1, size)), np.full(size, -0.5), np.full(size, 0.5))
    expected = optimize.lsq_linear(design, target, (-0.5, 0.5), method="bvls", tol=1e-14).x
    np.testing.assert_allclose(optima.points[0], expected, atol=1e-5)
    assert optima.converged[0]


def test_a_search_cut_short_has_not_converged():
    assert not minimise(ROSENBROCK, np.array([[-1.2, 1.0]]), *OPEN, max_iterations=3).converged[0]


def test_an_inadmissible_start_does_not_stop_the_next():
    run = driver(lambda x: (x[0] - 1) ** 2 if x[0] > 0 else np.inf, lambda x: 2 * (x - 1))
    optima = minimise(run, np.array([[-1.0], [3.0]]), np.array([-9.0]), np.array([9.0]))
    assert optima.values[0] == np.inf
    assert optima.points[1, 0] == pytest.approx(1)


def test_a_descent_stopped_by_a_wall_has_not_converged():
    run = driver(lambda x: -x[0] if x[0] < 1 else np.inf, lambda x: [-1.0])
    optima = minimise(run, np.array([[0.0]]), np.array([-9.0]), np.array([9.0]))
    assert optima.points[0, 0] == pytest.approx(1, abs=1e-6)
    assert not optima.converged[0]


def test_evaluate_moves_nothing():
    points = np.array([[0.0, 0.0], [1.0, 1.0], [-2.0, 5.0]])
    values, gradients = evaluate(ROSENBROCK, points)
    np.testing.assert_array_equal(values, [optimize.rosen(p) for p in points])
    np.testing.assert_array_equal(gradients, [optimize.rosen_der(p) for p in points])
