"""The designs that are known by name, changes to them, and samples from them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

import numpy as np

from asymdist.arguments import Numbers, choice, items, number, whole_number
from asymdist.errors import InputError
from asymdist.experiments.paper_designs import LARGEST, Design
from asymdist.experiments.return_designs import ReturnDesign
from asymdist.floats import Floats
from asymdist.inference.options import MIN_NOBS
from asymdist.inference.rejection_rates import sample_seed
from asymdist.processes.alternatives import ALTERNATIVES, Nuisance
from asymdist.processes.parameters import check_correlation
from asymdist.simulation.settings import DEFAULT_SEED, check_seed

if TYPE_CHECKING:
    import pandas as pd

MAX_NOBS, MAX_POINTS = 1_000_000, 50_000_000
_POINTS_IN_A_BATCH = 2_000_000
_MAX_HORIZON = 1000
_RANGES = {
    "root": (-LARGEST, LARGEST),
    "df": (2.1, math.inf),
    "x_mean": (-LARGEST, LARGEST),
    "variance_ratio": (1 / LARGEST, LARGEST),
    "e_root": (-0.99, 0.99),
    "dx_root": (-0.99, 0.99),
}


class Changes(TypedDict, total=False):
    """The keywords that alter a named design; ``simulate_data`` describes them."""

    alternative: str
    tau: float | str
    root: float | str
    correlation: float | str
    garch: Numbers
    df: float | str
    x_mean: float | str
    variance_ratio: float | str
    e_root: float | str
    dx_root: float | str
    horizon: int | str


DESIGNS = {
    design.name: design
    for design in (
        Design("1", "v", (0.6, 0.2, 0.2), v_sd=0.6),
        Design("2", "v", (0.4, 0.3, 0.3), v_sd=0.6),
        Design("3", "v", (0.2, 0.4, 0.4), v_sd=0.6),
        Design("4", "x", (3e-8, 0.9, 0.05)),
        Design("5", "x", (3e-5, 0.8, 0.15)),
        Design("6", "x", (6e-5, 5e-7, 0.99)),
        Design("common", "both", (0.02, 0.86, 0.12), root=0.99, gamma=-0.95, weight=0.3),
        ReturnDesign("leverage"),
        ReturnDesign("sv-leverage", volatility="stochastic"),
        ReturnDesign("skewed", garch=(0.03, 0.87, 0.10), leverage=0.0, skewed=True),
        ReturnDesign("regimes", volatility="regimes"),
        ReturnDesign("variance-break", volatility="break"),
        ReturnDesign("rate", predictor="rate"),
        ReturnDesign("variance-in-x", variance_in_x=0.06),
        ReturnDesign("serial", e_root=0.3),
        ReturnDesign("overlap", horizon=12),
        ReturnDesign("dividend-yield", root=0.993, volatility="constant", predictor="yield"),
    )
}


def read_design(dgp: int | str, changes: Changes) -> Design:
    """A named design, with any changes. Its slope is still constant."""
    if unknown := set(changes) - set(Changes.__annotations__):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    design = DESIGNS[choice("dgp", str(dgp).strip().lower().removeprefix("dgp"), DESIGNS)]
    given: dict[str, Any] = {name: value for name, value in changes.items() if value is not None}
    settled: dict[str, Any] = {}
    for name in (name for name in design.fixed if name in given):
        raise InputError(f"The design {design.name} has no {name} to change; leave it out.")
    alternative = choice("alternative", str(given.get("alternative", "stationary")), ALTERNATIVES)
    design = replace(design, alternative=alternative)
    if "tau" in given:
        if alternative != "break":
            raise InputError("tau belongs to the break alternative; choose that, or leave it out.")
        design = replace(design, tau=Nuisance.of({"tau": changes["tau"]}).tau)
    for name in (name for name in _RANGES if name in given):
        value, (low, high) = number(name, given[name]), _RANGES[name]
        if not low <= value <= high:
            raise InputError(f"{name} must lie between {low:g} and {high:g}, but got {value:g}.")
        settled[name] = value
    if "horizon" in given:
        settled["horizon"] = whole_number("horizon", given["horizon"], 1, _MAX_HORIZON)
    design = replace(design, **settled)
    if "garch" in given:
        design = replace(design, garch=_garch(changes["garch"], getattr(design, "leverage", 0.0)))
    if "correlation" in given:
        rho = check_correlation("correlation", number("correlation", changes["correlation"]))
        x_sd = math.sqrt(design.mean_h) if design.carrier == "x" else 1
        v_sd = design.v_sd * (math.sqrt(design.mean_h) if design.carrier == "v" else 1)
        design = replace(design, gamma=rho / x_sd, weight=math.sqrt(1 - rho**2) / v_sd)
    return design


def _garch(given: Numbers, leverage: float) -> tuple[float, float, float]:
    values = [number("garch", item) for item in items("garch", given)]
    if len(values) != 3 or not (
        0 < values[0] <= LARGEST and min(values) >= 0 and sum(values[1:]) < 1 - leverage / 2
    ):
        raise InputError(
            "garch takes c0,c1,c2 of h = c0 + c1 h(-1) + c2 e(-1)^2, with c0 above 0, c1 and c2 "
            f"not negative, and c1 + c2 below {1 - leverage / 2:g}; but got {given!r}."
        )
    return values[0], values[1], values[2]


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedData:
    """Samples from a design.

    Attributes
    ----------
    y, x : read-only ndarrays of shape (reps, nobs + 1)
        They carry the same dates, as ``constancy_test`` takes them.
    """

    y: Floats
    x: Floats
    design: Design
    seed: int

    def to_frame(self) -> pd.DataFrame:
        """One row for each sample and date."""
        import pandas as pd

        sample, t = np.indices(self.y.shape).reshape(2, -1)
        return pd.DataFrame({"sample": sample, "t": t, "y": self.y.ravel(), "x": self.x.ravel()})

    def __repr__(self) -> str:
        reps, dates = self.y.shape
        return f"SimulatedData(reps={reps}, nobs={dates - 1}, {self.design}, seed={self.seed})"


def simulate_data(
    dgp: int | str = 1,
    *,
    nobs: int | str = 100,
    reps: int | str = 1,
    omega2: float | str = 0,
    rho_beta: float | str | None = None,
    seed: int | str = DEFAULT_SEED,
    **changes: Unpack[Changes],
) -> SimulatedData:
    """Draw samples of y_t = omega s_t x_{t-1} + e_t. They are those that ``monte_carlo`` tests.

    Parameters
    ----------
    dgp
        The paper's ``1`` to ``6``, or ``common``, in which y and x share one GARCH volatility;
        or one like real returns: ``leverage``, ``sv-leverage``, ``skewed``, ``regimes``,
        ``variance-break``, ``rate``, ``variance-in-x``, ``serial``, ``overlap`` or
        ``dividend-yield``.
    nobs, reps, seed
        T, the number of samples, and the seed. More samples come after the same first ones.
    omega2
        omega^2; 0 is the null.
    rho_beta
        The root of s_t: by default 0.6 if it is stationary, and 1 if it is persistent.
    alternative : {"stationary", "persistent", "break"}
        s_t is an AR(1) with the variance 1, an AR(1) whose shocks have the variance 1, or
        1{t > tau T}.
    tau, root, correlation, garch, df, x_mean, variance_ratio
        The place of a break (0.5); the root of x; the correlation of the errors of x and y;
        (c0, c1, c2); the degrees of freedom of Student's t shocks; a constant added to x; and a
        factor on both errors' variances from mid-sample. Each defaults to the design's own.
    e_root, dx_root, horizon
        For the designs like real returns: the roots of AR(1)s in the errors of y and of x, and the
        number of returns that each y adds up.

    References
    ----------
    Nishi, arXiv 2309.04926: Section 6 and Appendix C.

    Examples
    --------
    >>> simulate_data("common", nobs=200, reps=3, df=5).y.shape
    (3, 201)
    """
    nobs = whole_number("nobs", nobs, MIN_NOBS, MAX_NOBS)
    reps, seed = whole_number("reps", reps, 1, MAX_POINTS // nobs), check_seed(seed)
    root = None if rho_beta is None else number("rho_beta", rho_beta)
    design = read_design(dgp, changes).with_slope(root, number("omega2", omega2), nobs)
    series, step = np.empty((2, reps, nobs + 1)), max(1, _POINTS_IN_A_BATCH // nobs)
    for first in range(0, reps, step):
        numbers = range(first, min(first + step, reps))
        rngs = [np.random.default_rng(sample_seed(seed, k)) for k in numbers]
        series[:, first : first + step] = np.transpose(design.sample(nobs, rngs), (0, 2, 1))
    series.flags.writeable = False
    return SimulatedData(series[0], series[1], design, seed)
