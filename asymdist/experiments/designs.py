"""The data-generating processes of Section 6 and Appendix C, and one with a common volatility."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypedDict, Unpack

import numpy as np

from asymdist.arguments import Numbers, choice, items, number, whole_number
from asymdist.errors import InputError
from asymdist.inference.diagnostics.garch import garch_scales
from asymdist.inference.options import MIN_NOBS
from asymdist.inference.rejection_rates import sample_seed
from asymdist.laws.alternatives import ALTERNATIVES, Nuisance
from asymdist.laws.exact import Floats
from asymdist.laws.parameters import check_correlation
from asymdist.simulation.settings import DEFAULT_SEED, check_seed

if TYPE_CHECKING:
    import pandas as pd

MAX_NOBS, MAX_POINTS = 1_000_000, 50_000_000
_POINTS_IN_A_BATCH = 2_000_000
_LARGEST, _MOST_GROWTH = 1e6, 10  # of a variance or a mean; of T log(root)
_USUAL_RHO_BETA = {"stationary": 0.6, "persistent": 1.0}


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


@dataclass(frozen=True)
class Design:
    """y_t = omega s_t x_{t-1} + e_y, and x_t = x_mean + an AR(1) in e_x from 0.

    With u and v independent shocks of variance 1, e_x = u and e_y = gamma e_x + weight v_sd v.
    ``carrier`` says which of u and v_sd v are multiplied by √h, where h = c0 + c1 h + c2 e^2 and
    e is the first of them.
    """

    name: str
    carrier: str  # "x", "v" or "both"
    garch: tuple[float, float, float]
    root: float = 0.95
    gamma: float = -0.8
    v_sd: float = 1.0
    weight: float = 1.0
    df: float = math.inf
    x_mean: float = 0.0
    variance_ratio: float = 1.0
    alternative: str = "stationary"
    tau: float = 0.5
    rho_beta: float | None = None
    omega2: float = 0.0

    def sample(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        """The series y and x, of shape (nobs + 1, samples). The first y, 0, enters no test."""
        from scipy.signal import lfilter  # slow to import

        u, v, b = np.stack([self._shocks(nobs, rng) for rng in rngs], axis=-1)
        v = self.v_sd * v
        first = 1.0 if self.carrier == "v" else self.mean_h
        scale = garch_scales(v if self.carrier == "v" else u, *self.garch, first)
        e_x, v = (
            u * (1 if self.carrier == "v" else scale),
            v * (1 if self.carrier == "x" else scale),
        )
        times = np.arange(1, nobs + 1)[:, None]
        shift = np.where(times > nobs // 2, math.sqrt(self.variance_ratio), 1)

        y, x = np.zeros((2, nobs + 1, len(rngs)))
        x[1:] = lfilter([1], [1, -self.root], shift * e_x, axis=0)
        x += self.x_mean
        if self.rho_beta is None:
            s = (times > math.floor(round(self.tau * nobs, 9))).astype(float)
        else:
            s = lfilter([1], [1, -self.rho_beta], b, axis=0)
            s *= math.sqrt(1 - self.rho_beta**2) if self.alternative == "stationary" else 1
        y[1:] = math.sqrt(self.omega2) * s * x[:-1] + shift * (self.gamma * e_x + self.weight * v)
        return y, x

    @property
    def mean_h(self) -> float:
        """The unconditional mean of h."""
        c0, c1, c2 = self.garch
        return c0 / (1 - c1 - c2 * (self.v_sd**2 if self.carrier == "v" else 1))

    def with_slope(self, rho_beta: float | None, omega2: float, nobs: int) -> Design:
        """The design with this random slope, checked for a sample size."""
        if not 0 <= omega2 <= _LARGEST:
            raise InputError(f"omega2 is a variance from 0 to {_LARGEST:g}, but got {omega2:g}.")
        if self.alternative == "break" and rho_beta is not None:
            raise InputError("A break has no rho_beta; leave it out.")
        rho_beta = _USUAL_RHO_BETA.get(self.alternative) if rho_beta is None else rho_beta
        if self.alternative == "stationary" and not abs(rho_beta or 0) < 1:
            raise InputError(
                f"A stationary slope needs |rho_beta| < 1, but got {rho_beta:g}. For a unit root, "
                "use the persistent alternative."
            )
        for name, root in (("root", self.root), ("rho_beta", rho_beta or 0)):
            if abs(root) > math.exp(_MOST_GROWTH / nobs):
                raise InputError(
                    f"{name} = {root:g} is too explosive for T = {nobs}. Its size may be up to "
                    f"exp({_MOST_GROWTH}/T) = {math.exp(_MOST_GROWTH / nobs):.5g}."
                )
        return replace(self, rho_beta=rho_beta, omega2=omega2)

    def _shocks(self, nobs: int, rng: np.random.Generator) -> Floats:
        shocks = rng.standard_normal((3, nobs))
        if self.df < math.inf:  # Student's t, scaled to the variance 1
            shocks[:2] *= np.sqrt((self.df - 2) / rng.chisquare(self.df, (2, nobs)))
        return shocks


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
    )
}


def read_design(dgp: int | str, changes: Changes) -> Design:
    """A named design, with any changes. Its slope is still constant."""
    if unknown := set(changes) - set(Changes.__annotations__):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    design = DESIGNS[choice("dgp", str(dgp).strip().lower().removeprefix("dgp"), DESIGNS)]
    given = {name: value for name, value in changes.items() if value is not None}
    alternative = choice("alternative", str(given.get("alternative", "stationary")), ALTERNATIVES)
    design = replace(design, alternative=alternative)
    if "tau" in given:
        if alternative != "break":
            raise InputError("tau belongs to the break alternative; choose that, or leave it out.")
        design = replace(design, tau=Nuisance.of({"tau": changes["tau"]}).tau)
    for name, low, high in (
        ("root", -_LARGEST, _LARGEST),
        ("df", 2.1, math.inf),
        ("x_mean", -_LARGEST, _LARGEST),
        ("variance_ratio", 1 / _LARGEST, _LARGEST),
    ):
        value = number(name, given.get(name, getattr(design, name)))  # type: ignore[arg-type]
        if not low <= value <= high:
            raise InputError(f"{name} must lie between {low:g} and {high:g}, but got {value:g}.")
        design = replace(design, **{name: value})  # type: ignore[arg-type]
    if "garch" in given:
        design = replace(design, garch=_garch(changes["garch"]))
    if "correlation" in given:
        rho = check_correlation("correlation", number("correlation", changes["correlation"]))
        x_sd = math.sqrt(design.mean_h) if design.carrier == "x" else 1
        v_sd = design.v_sd * (math.sqrt(design.mean_h) if design.carrier == "v" else 1)
        design = replace(design, gamma=rho / x_sd, weight=math.sqrt(1 - rho**2) / v_sd)
    return design


def _garch(given: Numbers) -> tuple[float, float, float]:
    values = [number("garch", item) for item in items("garch", given)]
    if len(values) != 3 or not (
        0 < values[0] <= _LARGEST and min(values) >= 0 and sum(values[1:]) < 1
    ):
        raise InputError(
            "garch takes c0,c1,c2 of h = c0 + c1 h(-1) + c2 e(-1)^2, with c0 above 0, c1 and c2 "
            f"not negative, and c1 + c2 below 1; but got {given!r}."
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
        The paper's ``1`` to ``6``, or ``common``, in which y and x share one GARCH volatility.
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
