"""The paper's kernels, against plain regressions and quadrature on the very same path.

Nothing here has a Monte Carlo error, so a term far below a simulation's noise still shows.
"""

import math

import jax
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.polynomial import Polynomial, hermite_e
from scipy import integrate, linalg, signal

from asymdist.processes.alternatives import Departure, Nuisance
from asymdist.processes.correlations import Correlations
from asymdist.processes.parameters import MODELS
from asymdist.statistics.paper import increments, shifts
from asymdist.statistics.paper.increments import BlockNormals, Driver, Increments
from asymdist.statistics.paper.simpson import Step
from asymdist.statistics.paper.tuned import Copies, Mixture
from asymdist.statistics.registry import PAPER, law_of

STEPS = 64
h = 1 / STEPS
MOVES = np.random.default_rng(0).standard_normal((6, STEPS)) * math.sqrt(h)
WALKS = np.pad(MOVES.cumsum(axis=1), ((0, 0), (1, 0)))
J = WALKS[0, :-1]


@pytest.fixture(autouse=True)
def double_precision():
    with jax.enable_x64(True):
        yield


def gathered(x, moves, intervals, continuous):
    """The integrals of x on a fine grid against each of ``moves``, of the shape (steps, paths)."""
    x, step = x[:, None], 1 / len(x)

    def by_interval(terms):
        return terms.reshape(intervals, -1, terms.shape[1]).sum(axis=1)

    return Increments(
        by_interval(step * x),
        by_interval(step * x**2),
        tuple(np.mean(x**p, keepdims=True) for p in (1, 2, 3, 4)),
        tuple(Driver(by_interval(dW), by_interval(x * dW), x.T**2 @ dW) for dW in moves),
        np.float64(continuous),
    )


def evaluated(name, paths, mixture, **values):
    parts = PAPER[name].parts(law_of(name, values))
    reduced = (part.function(paths, *part.options) for part in parts)
    return np.asarray(PAPER[name].value(mixture, *reduced))


def design(x, model):
    """LM's weight, and the regressors."""
    regressors = x[:, None] if model == "no-intercept" else sm.add_constant(x - x.mean())
    return x - x.mean() * (model == "demeaned"), regressors


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("windows", "start"), [("origin", 0), ("far", 1e7)])
def test_null_statistics_are_those_of_plain_regressions(model, windows, start):
    rho, sign, lead = (-0.6, 0.4, 0.3), -1.0, 0.7
    factor = np.linalg.cholesky([[1, rho[0], rho[1]], [rho[0], 1, rho[2]], [rho[1], rho[2], 1]])
    _, dy, deta = factor @ [MOVES[0], sign * MOVES[1] + lead * MOVES[2], MOVES[3]]

    def explained(v, *columns):
        return sm.OLS(v, sm.add_constant(np.column_stack(columns))).fit().ess / h

    w, X = design(start + J, model)
    lm = np.mean(np.cumsum(w * sm.OLS(dy, X).fit().resid) ** 2) / np.mean(w**2)
    wald, square = explained(deta, J, J**2), X[:, -1] ** 2
    lt = explained(deta, (square - square.mean()) / square.std())
    expected = {"lm": lm, "wald": wald, "sum": wald + lm, "product": wald * lm, "lt": lt}

    K = np.stack([J - J.mean(), J**2 - np.mean(J**2)])
    free = np.linalg.solve(np.linalg.cholesky(h * K @ K.T), K @ MOVES[3])
    mixture = Mixture.of(Correlations(*rho).loadings(), Copies(sign, lead, tuple(free)))
    paths = gathered(J, MOVES[:3, :, None], STEPS, continuous=False)
    found = {n: evaluated(n, paths, mixture, model=model, windows=windows).item() for n in expected}
    # A far start is a limit, which is neared as 1 / start.
    assert found == pytest.approx(expected, rel=100 / start if start else 1e-9)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("windows", "start"), [("origin", 0), ("far", 1e5)])
def test_given_a_smooth_path_the_mean_of_lm_is_right_to_second_order(model, windows, start):
    """LM is quadratic in the draws, so its mean is a sum over their unit vectors."""
    fine = 16 * STEPS
    r = (np.arange(fine) + 0.5) / fine
    x = 1 + r + r**2
    w, X = design(start + x, model)
    taken = np.cumsum(w[:, None] * linalg.orth(X), axis=0)
    variance = np.cumsum(w**2) - np.sum(taken**2, axis=1)  # of S, at the end of each fine step
    expected = variance.mean() / np.sum(w**2)

    paths = gathered(x, [np.eye(fine, fine + 1) / math.sqrt(fine)], STEPS, continuous=True)
    values = evaluated("lm", paths, Mixture((1.0,), (), ()), model=model, windows=windows)[0]
    assert values[-1] + np.sum(values[:-1] - values[-1]) == pytest.approx(expected, abs=h**3)


@pytest.mark.parametrize("c_x", [3, 0, -0.1, -2, -24])
def test_a_step_gives_the_end_and_the_area_their_exact_joint_law(c_x):
    step, length = Step.of(c_x, 16, np.float64), 1 / 16

    def area(s):
        return math.expm1(c_x * s) / c_x if c_x else s

    def response(s):
        return np.array([math.exp(c_x * s), area(s)])

    covariance = integrate.quad_vec(lambda s: np.outer(response(s), response(s)), 0, length)[0]
    start, end = np.array([1, 0, 0]), np.array([step.root, step.sd, 0])  # on J, z and z'
    middle = step.pull * (start + end) + [0, 0, step.wander]
    ours = np.stack([end, length * (start + 4 * middle + end) / 6])
    np.testing.assert_allclose(ours[:, 0], response(length), rtol=1e-9)
    np.testing.assert_allclose(ours[:, 1:] @ ours[:, 1:].T, covariance, rtol=1e-9)


def stationary_points(step, count):
    """The covariances of the ends and pseudo-midpoints of a stationary J, in order of time."""
    ends = linalg.toeplitz(step.root ** np.arange(count + 1)) / (-2 * step.c_x)
    mix = np.zeros((2 * count + 1, count + 1))
    mix[::2] = np.eye(count + 1)
    mix[1::2] = step.pull * (mix[:-1:2] + mix[2::2])
    return mix @ ends @ mix.T + np.diag(np.arange(len(mix)) % 2 * step.wander**2)


@pytest.mark.parametrize("c_x", [-0.1, -8, -24])
def test_the_blur_restores_the_stationary_mean_square(c_x):
    step = Step.of(c_x, 16, np.float64)
    rule = integrate.simpson(np.diag(stationary_points(step, 1)), dx=0.5)
    assert step.blur == pytest.approx(1 / (-2 * c_x) - rule, rel=1e-8)


@pytest.mark.parametrize("c_x", [-8, -24])
def test_the_gains_restore_the_long_run_variances_of_hermite_polynomials(c_x):
    """Those of degree p have covariances in proportion to the p-th power of J's."""
    step, count = Step.of(c_x, 16, np.float64), 80
    correlations = stationary_points(step, count) * -2 * c_x
    weights = np.where(np.arange(2 * count + 1) % 2, 4, 2) / 6
    central = slice(count, count + 2)
    for p, gain in ((2, step.gain_2), (3, step.gain_3)):
        rule = weights[central] @ correlations[central] ** p @ weights / 16
        assert gain**2 * rule == pytest.approx(2 / (p * -c_x), rel=1e-9)


def unit_draws(intervals, per_interval):
    """One path of J, repeated with each unit vector for the draws of W_2."""
    units = np.eye(2 * intervals + 1)
    normals = np.random.default_rng(1).standard_normal((2, intervals, per_interval, 1))
    x, area = np.repeat(normals, len(units), axis=-1)
    return BlockNormals(x, area, units[:intervals], units[intervals:-1], units[-1:])


def blurred_integrals(draws, step):
    """J at the ends of the intervals, and ∫ J^p over each for p = 0, ..., 4."""
    intervals, per_interval, _ = draws.x.shape
    ends = signal.lfilter([0, step.sd], [1, -step.root], np.append(draws.x[..., 0], 0))
    points = np.repeat(ends, 2)[:-1]
    points[1::2] = step.pull * (ends[:-1] + ends[1:]) + step.wander * draws.area[..., 0].ravel()
    nodes, weights = hermite_e.hermegauss(3)
    blurred = points[:, None] + math.sqrt(step.blur) * nodes
    powers = np.array([blurred**p @ weights / weights.sum() for p in range(5)])
    span = 2 * per_interval
    pieces = [powers[:, k * span : (k + 1) * span + 1] for k in range(intervals)]
    return ends[::per_interval], integrate.simpson(pieces, dx=1 / (span * intervals)).T


@pytest.fixture(scope="module")
def coarse():
    """Steps so long that every correction is large."""
    draws, step = unit_draws(4, 4), Step.of(-16, 16, np.float64)
    with jax.enable_x64(True):
        paths = jax.tree.map(np.asarray, jax.jit(increments.corrected)(draws, step))
    return paths, step, *blurred_integrals(draws, step)


def test_time_integrals_are_simpsons_rule_on_the_blurred_points(coarse):
    paths, _, _, dr = coarse
    np.testing.assert_allclose([paths.J_dr[:, 0], paths.J2_dr[:, 0]], dr[1:3], rtol=1e-9)
    np.testing.assert_allclose([m[0, 0] for m in paths.moments], dr[1:].sum(axis=1), rtol=1e-9)


def test_integrals_against_W_x_are_the_martingales_of_hermite_polynomials(coarse):
    """With the stationary variance v, dH_p = p c_x H_p dr + p H_(p-1) dW_x."""
    paths, step, ends, dr = coarse
    v, x = 1 / (-2 * step.c_x), paths.drivers[0]

    def martingale(*coefficients):
        H = Polynomial(coefficients)
        return np.diff(H(ends)) / H.degree() - step.c_x * H.coef @ dr[: len(H)]

    dW, cubic = martingale(0, 1), step.gain_3 * martingale(0, -3 * v, 0, 1)
    np.testing.assert_allclose(x.dW[:, 0], dW, rtol=1e-9)
    np.testing.assert_allclose(x.J_dW[:, 0], step.gain_2 * martingale(-v, 0, 1), rtol=1e-9)
    assert x.J2_dW[0, 0] == pytest.approx(np.sum(cubic + v * dW), rel=1e-9)


def test_given_J_integrals_against_W_2_obey_itos_isometry(coarse):
    paths, _, _, dr = coarse
    others, lead = (np.vstack(driver) for driver in paths.drivers[1:])
    beside = np.concatenate([dr[2], dr[3]])[:, None]
    within = np.block([[np.diag(dr[p + q]) for p in (0, 1)] for q in (0, 1)])
    expected = np.block([[within, beside], [beside.T, dr[4].sum()]])
    found = others @ others.T + np.outer(lead[:, 0], lead[:, 0])
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_the_papers_recipe_is_an_autoregression_and_its_sums():
    draws = unit_draws(STEPS, 1)
    paths = jax.jit(increments.euler)(draws, Step.of(-5, STEPS, np.float64))
    dW = draws.x[:, 0, :1] * math.sqrt(h)
    x = signal.lfilter([0, 1], [1, -math.exp(-5 * h)], dW[:, 0])
    expected = gathered(x, [dW], STEPS, continuous=False)
    found = paths._replace(drivers=paths.drivers[:1])
    for ours, theirs in zip(jax.tree.leaves(found), jax.tree.leaves(expected), strict=True):
        np.testing.assert_allclose(ours, np.broadcast_to(theirs, ours.shape), atol=1e-12)


G, LAMBDA = 1.7, 0.4
SCALES = {"sigma_x": 1.5, "sigma_y": 0.8, "sigma_eta": 1.3, "sigma_eta_lr": 1.9}
NUISANCE = {**SCALES, "sigma_beta_lr": 1.2, "m": 0.9, "tau": 0.3, "lambda_xeta": 0.6}
# The break falls within a step, of which only a part counts.
SLOPES = {
    "persistent": WALKS[4, :-1],
    "break": np.diff(np.maximum(np.linspace(0, 1, STEPS + 1), NUISANCE["tau"])) / h,
}


def shifted(name, alternative, model, p):
    names = ("J", "W_y", "W_eta", "W_beta", "J_beta")
    paths = {name: walk[:, None] for name, walk in zip(names, WALKS, strict=False)}
    (part,) = PAPER[name].parts(law_of(name, {"model": model}))
    paths |= {f"d{name}": np.diff(path, axis=0) for name, path in paths.items()}
    found = shifts.reduce_path(part, alternative, model != "no-intercept", paths, p.tau, LAMBDA)
    reduced, inflations = jax.tree.map(np.asarray, found)
    mixture = shifts.mixture(shifts.weights(Departure(alternative, G, p), (name,)), inflations)
    return PAPER[name].value(mixture, reduced).item()


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("alternative", ["stationary", *SLOPES])
def test_lm_under_an_alternative_is_that_of_theorems_1_and_2(alternative, model, robust):
    p = Nuisance(**NUISANCE, robust=robust)
    gk, x = G * p.sigma_x / p.sigma_y, Polynomial([0, 1])

    def against_y(f):
        if alternative != "stationary":
            return f(J) * (MOVES[1] + gk * J * SLOPES[alternative] * h)
        slope = (f * x)(J) * MOVES[3] + LAMBDA * (f * x).deriv()(J) * h
        return f(J) * MOVES[1] + gk * p.sigma_beta_lr * slope

    w = x - J.mean() * (model == "demeaned")
    regressors = [x] if model == "no-intercept" else [x**0, x]
    X = np.column_stack([f(J) for f in regressors])
    beta = np.linalg.solve(X.T @ X, [against_y(f).sum() for f in regressors])
    S = np.cumsum(against_y(w) - w(J) * (X @ beta))
    variance = 1 + (gk * J) ** 2 * (alternative == "stationary")
    scale = np.mean(w(J) ** 2 * (variance if robust else variance.mean()))
    assert shifted("lm", alternative, model, p) == pytest.approx(np.mean(S**2) / scale, rel=1e-9)


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("model", MODELS[:2])
@pytest.mark.parametrize("alternative", ["stationary", *SLOPES])
def test_wald_under_an_alternative_is_that_of_theorems_1_and_2(alternative, model, robust):
    p = Nuisance(**NUISANCE, robust=robust)
    if alternative == "stationary":
        drift = (G * p.sigma_x * J) ** 2 + 2 * G * p.m * p.sigma_x * p.sigma_y * J
    else:
        left = sm.OLS(J * SLOPES[alternative], design(J, model)[1]).fit().resid
        drift = (G * p.sigma_x * left) ** 2
    K = np.stack([J - J.mean(), J**2 - np.mean(J**2)])
    f = K @ (p.sigma_eta_lr * MOVES[2] + drift * h)
    serial = p.lambda_xeta / p.sigma_x * np.array([1, 2 * J.mean()])  # Section 5.2
    f = f / p.sigma_eta_lr if robust else (f + serial) / p.sigma_eta
    expected = f @ np.linalg.solve(h * K @ K.T, f)
    assert shifted("wald", alternative, model, p) == pytest.approx(expected, rel=1e-9)
