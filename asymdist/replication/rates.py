"""Table 1 by simulation: how fast the omega that a test detects shrinks as the sample grows."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import logit

from asymdist.curves.power import power_curve
from asymdist.display.charts import Chart, Curve
from asymdist.display.plots import draw
from asymdist.experiments.study import monte_carlo
from asymdist.progress import stages
from asymdist.replication import printed
from asymdist.replication.exhibits import ComparedEntry, Exhibit
from asymdist.simulation.settings import Settings
from asymdist.statistics.notation import assignment

NOBS = (500, 1000, 2000, 4000, 8000)
_C_X, _RHO_XY = -5, -0.6
_FACTORS = np.array([0.7, 1, 1 / 0.7])  # on the limit's omega, at which power is simulated
_FINITE = 0.05  # allowed because the rate at these T is not the limit's; rival rates are 0.25 away
_LEAST_SAMPLES = 250


def table1(run: Mapping[str, Any]) -> Iterator[Exhibit]:
    """Table 1: regress log omega on log T, for each statistic and kind of slope."""
    rows, charts, reports = [], [], stages(run["progress"], [1] * len(printed.RATES))
    for case, progress in zip(printed.RATES, reports, strict=True):
        row, chart = _rate(*case, {**run, "progress": progress})
        rows.append(row)
        charts.append(chart)
    rule = (
        f"Each rate is minus the slope of log omega on log T, for T from {NOBS[0]} to "
        f"{NOBS[-1]:,}, where omega has a fixed size-adjusted power in samples with normal errors "
        f"and c_x = {_C_X}. It agrees within {_FINITE}, or three standard errors."
    )
    title, settings = "the rate at which a detectable omega shrinks", Settings.of(seed=run["seed"])
    yield Exhibit(tuple(rows), (), settings, "table1", title, rule, draw(charts))


def _rate(test: str, alternative: str, run: Mapping[str, Any]) -> tuple[ComparedEntry, Chart]:
    """The fitted rate at which one test's detectable omega shrinks with T, and its chart."""
    rate, target, reps = printed.RATES[test, alternative], 0.5, run["reps"] // 3
    if (test, alternative) == ("lm", "stationary"):  # its power rises slowly, to only about 0.2
        target, reps = 0.13, 2 * run["reps"]
    law: dict[str, Any] = {"c_x": _C_X, "rho_xy": _RHO_XY * (test == "lm"), "reps": 20_000}
    curve = power_curve(test, alternative=alternative, g=0, nobs=NOBS[0], target=target, **law)
    limit = (curve.detections[0].omega or 0) * (np.array(NOBS) / NOBS[0]) ** -rate

    points, log_T = [], np.log10(NOBS)
    for nobs, omega, progress in zip(NOBS, limit, stages(run["progress"], NOBS), strict=True):
        own = {"reps": max(reps, _LEAST_SAMPLES), "seed": run["seed"] ^ nobs, "progress": progress}
        points.append(_detected(test, alternative, nobs, omega, target, {**run, **own}))
    logs, errors = np.array(points).T
    (slope, _), covariance = np.polyfit(log_T, logs, 1, w=1 / errors, cov="unscaled")
    se, case = math.sqrt(covariance[0, 0]), {"test": test, "alternative": alternative}
    row = ComparedEntry(
        case=case, ours=float(-slope), se=se, paper=rate, allowed=max(_FINITE, 3 * se)
    )

    curves = [
        Curve(f"samples: slope {slope:.3f} (se {se:.3f})", np.c_[log_T, logs, errors].tolist()),
        Curve(f"limit law: slope {-rate}", np.c_[log_T, np.log10(limit), 0 * logs].tolist()),
    ]
    title = ", ".join(assignment(*pair) for pair in case.items())
    title += f"\nthe $\\omega$ that has {target:.0%} power"
    return row, Chart(title, r"$\log_{10} T$", r"$\log_{10} \omega$", curves, [])


def _detected(
    test: str, alternative: str, nobs: int, guess: float, target: float, run: Mapping[str, Any]
) -> tuple[float, float]:
    """log10 of the omega that has the target power, and its standard error."""
    rows = monte_carlo(
        nobs=nobs,
        omega2=(guess * _FACTORS) ** 2,
        rho_beta=0 if alternative == "stationary" else 1,
        alternative=alternative,
        root=1 + _C_X / nobs,
        correlation=_RHO_XY,
        garch=(1, 0, 0),
        tests=test,
        model="no-intercept",
        method="size-adjusted",
        robust=False,
        **run,
    ).rows
    odds = logit([row.rate for row in rows])
    slope, middle = np.polyfit(np.log10(_FACTORS), odds, 1)
    # The three values of omega share their samples, so one error serves for all.
    se = rows[1].se / (rows[1].rate * (1 - rows[1].rate))
    return math.log10(guess) + (logit(target) - middle) / slope, se / abs(slope)
