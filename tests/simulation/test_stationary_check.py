"""A functional's ``stationary`` law, against the functional far from a unit root."""

import jax.numpy as jnp
import pytest
from scipy import stats

import asymdist
from asymdist import AsymdistWarning, InputError, critical_value, functional


def t_ratio(path, trend):
    X = path.detrend(path.J, trend)
    return path.ito(X, path.W_y) / jnp.sqrt(path.integral(X**2))


def scaled_wald(path, scale: float = 2.0):
    return scale * t_ratio(path, "c") ** 2


def end(path, scale: float = 1.0):
    return scale * path.J[-1] * jnp.sqrt(1 - 2 * path.c_x)


def peak(path):
    """Gumbel's law is its limit, which it nears only as a power of log |c_x|."""
    log = jnp.log(-path.c_x)
    root = jnp.sqrt(2 * log)
    return root * (path.sup(path.J) * jnp.sqrt(-2 * path.c_x) - root) - jnp.log(log / jnp.pi) / 2


def test_a_law_is_checked_at_each_value_of_the_parameters():
    fixed = functional(end, stationary=stats.norm())
    assert critical_value(fixed, c_x="-inf", prob=0.95).quantile == stats.norm.ppf(0.95)
    with pytest.raises(InputError, match=r"scale = 3.0 is not the functional's limit.* at -400"):
        critical_value(fixed, c_x="-inf", params={"scale": 3})


@pytest.mark.slow
def test_a_false_law_is_refused_wherever_it_is_used():
    false = functional(scaled_wald, stationary=stats.chi2(1))
    table = asymdist.quantile_table(false, c_x=[0, -5], prob=0.95, reps=2048)
    for use in (
        lambda: asymdist.size_curve(false, c_x=-100, method="stationary"),
        lambda: asymdist.check_validity(false),
        lambda: asymdist.quantile_table(false, c_x="-inf"),
        lambda: asymdist.pvalue(false, 3.0, c_x="-inf"),
        lambda: asymdist.limit(false, c_x="-inf"),
        table.charts,
    ):
        with pytest.raises(InputError, match="is not the functional's limit"):
            use()


@pytest.mark.slow
def test_a_law_may_be_a_function_of_the_parameters():
    true = functional(scaled_wald, stationary=lambda scale: stats.chi2(1, scale=scale))
    found = critical_value(true, c_x="-inf", rho_xy=-0.95, prob=0.95, params={"scale": [1, 2]})
    assert found.quantile == pytest.approx([3.841459, 7.682918])


@pytest.mark.parametrize(
    ("stationary", "message"),
    [(lambda size: stats.norm(), "may take scale"), (lambda: 1.0, "must return a frozen")],
)
def test_a_function_that_gives_no_law_is_refused(stationary, message):
    with pytest.raises(InputError, match=message):
        critical_value(functional(end, stationary=stationary), c_x="-inf")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "law", "keywords"),
    [
        (t_ratio, stats.norm(), {"rho_xy": [-1, -0.95], "trend": "n,c,ct"}),
        (peak, stats.gumbel_r(), {}),
        (lambda path: path.W_x[-1] + 3 * (1 - path.c_x) ** -0.25, stats.norm(), {}),
    ],
    ids=["t", "peak", "fourth root"],
)
def test_a_true_law_that_is_neared_slowly_is_accepted(function, law, keywords):
    found = critical_value(functional(function, stationary=law), c_x="-inf", prob=0.9, **keywords)
    assert found.quantile == pytest.approx(law.ppf(0.9))


@pytest.mark.slow
def test_a_law_that_is_in_doubt_gets_a_notice():
    with pytest.warns(AsymdistWarning, match="false, or is neared very slowly"):
        critical_value(functional(t_ratio, stationary=stats.norm(-0.4)), c_x="-inf", rho_xy=-0.95)


@pytest.mark.slow
def test_a_law_that_cannot_be_checked_gets_a_notice():
    def overflowing(path):
        return end(path) + jnp.sqrt(100 + path.c_x) * 0.0

    with pytest.warns(AsymdistWarning, match="taken on trust"):
        critical_value(functional(overflowing, stationary=stats.norm()), c_x="-inf")
