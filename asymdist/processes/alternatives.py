"""The parameters of the local alternatives (Theorems 1 and 2), and of Section 5.2's law."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

from asymdist.arguments import number, switch
from asymdist.errors import InputError
from asymdist.processes.correlations import Loadings
from asymdist.processes.parameters import C_X_HIGHEST, C_X_LOWEST, check_correlation

# omega = g T^-rate, for Wald and for LM (Table 1, and Remark 4 for a break).
RATES = {
    "stationary": {"wald": 0.75, "lm": 0.5},
    "persistent": {"wald": 1.25, "lm": 1.5},
    "break": {"wald": 0.75, "lm": 1.0},
}
ALTERNATIVES = tuple(RATES)
LARGEST = 1e6  # of g, m, a Lambda, a scale, or a scale's reciprocal

_BETA = ("rho_xbeta", "rho_ybeta", "rho_etabeta")
_SCALES = ("sigma_x", "sigma_y", "sigma_eta", "sigma_beta_lr", "sigma_eta_lr")
_SERIAL = ("lambda_xeta", "sigma_eta_lr", "sigma_eta", "sigma_x", "sigma_y", "robust")
# The parameters that enter each half's law, by alternative.
_ENTERING = {
    (None, "wald"): _SERIAL,
    (None, "lm"): (),
    ("stationary", "wald"): (*_SERIAL, "m"),
    ("persistent", "wald"): (*_SERIAL, "c_beta", "rho_xbeta", "rho_etabeta"),
    ("break", "wald"): (*_SERIAL, "tau"),
    ("stationary", "lm"): (
        *("sigma_x", "sigma_y", "sigma_beta_lr", "lambda_xbeta", "robust", *_BETA[:2]),
    ),
    ("persistent", "lm"): ("sigma_x", "sigma_y", "c_beta", *_BETA[:2]),
    ("break", "lm"): ("sigma_x", "sigma_y", "tau"),
}


class NuisanceArguments(TypedDict, total=False):
    """The keywords that ``Nuisance`` describes."""

    m: float | str
    c_beta: float | str
    tau: float | str
    sigma_x: float | str
    sigma_y: float | str
    sigma_eta: float | str
    sigma_beta_lr: float | str
    lambda_xbeta: float | str
    rho_xbeta: float | str
    rho_ybeta: float | str
    rho_etabeta: float | str
    lambda_xeta: float | str
    sigma_eta_lr: float | str
    robust: bool


@dataclass(frozen=True)
class Nuisance:
    """What a law depends on besides c_x and three correlations, once it leaves Theorem 1's null.

    ``power_curve`` describes each. For sigma_eta, ``None`` stands for √2 sigma_y^2, which normal
    errors give; for sigma_eta_lr, it stands for sigma_eta.
    """

    m: float = 0.0
    c_beta: float = 0.0
    tau: float = 0.5
    sigma_x: float = 1.0
    sigma_y: float = 1.0
    sigma_eta: float | None = None
    sigma_beta_lr: float = 1.0
    lambda_xbeta: float = 0.0
    rho_xbeta: float = 0.0
    rho_ybeta: float = 0.0
    rho_etabeta: float = 0.0
    lambda_xeta: float = 0.0
    sigma_eta_lr: float | None = None
    robust: bool = False

    @classmethod
    def of(cls, given: NuisanceArguments) -> Nuisance:
        """Check the values. Each is one number, not a list."""
        if unknown := set(given) - {field.name for field in dataclasses.fields(cls)}:
            raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
        return cls(**{name: _checked(name, v) for name, v in given.items() if v is not None})

    @property
    def changed(self) -> dict[str, Any]:
        """The parameters that are not at their defaults."""
        return {name: v for name, v in vars(self).items() if v != getattr(Nuisance, name)}

    @property
    def eta_scales(self) -> tuple[float, float]:
        """sigma_eta and sigma_eta_lr."""
        short_run = self.sigma_eta or math.sqrt(2) * self.sigma_y**2
        return short_run, self.sigma_eta_lr or short_run

    @property
    def distorts_wald(self) -> bool:
        """Whether serial correlation in eta moves Wald's null law, as it does not move W*'s."""
        return not self.robust and (self.lambda_xeta != 0 or len(set(self.eta_scales)) > 1)


def _checked(name: str, given: Any) -> Any:
    if name == "robust":
        return switch(name, given)
    value = number(name, given)
    if name in _BETA:
        return check_correlation(name, value)
    if name == "tau" and not 0 < value < 1:
        raise InputError(f"tau is a share of the sample, between 0 and 1, but got {value:g}.")
    low, high = (C_X_LOWEST, C_X_HIGHEST) if name == "c_beta" else (-LARGEST, LARGEST)
    low = 1 / LARGEST if name in _SCALES else low
    if not low <= value <= high:
        raise InputError(f"{name} must lie between {low:g} and {high:g}, but got {value:g}.")
    return value


class Departure(NamedTuple):
    """How a law departs from Theorem 1's null.

    ``g`` is on the fastest rate among the statistic's halves, Wald and LM. In the limit the
    other half keeps its null law. Given ``nobs``, it is shifted too, by its g at the same omega.
    """

    alternative: str | None
    g: float
    nuisance: Nuisance
    nobs: int | None = None

    def rate(self, halves: tuple[str, ...]) -> float:
        """The power of 1/T at which omega shrinks."""
        return max(RATES[str(self.alternative)][half] for half in halves)

    def shifts(self, halves: tuple[str, ...]) -> dict[str, float]:
        """The g of each half that is shifted."""
        if not self.g:
            return {}
        lags = {half: self.rate(halves) - self.rate((half,)) for half in halves}
        if self.nobs:
            return {half: self.g * self.nobs**-lag for half, lag in lags.items()}
        return {half: self.g for half, lag in lags.items() if lag == 0}

    def normally_scaled(self) -> Departure:
        """The same, for a plain statistic that takes sigma_eta to be that of normal errors."""
        scales = {"sigma_eta": None, "sigma_eta_lr": self.nuisance.eta_scales[1]}
        return self._replace(nuisance=dataclasses.replace(self.nuisance, **scales))  # type: ignore[arg-type]

    def moves(self, halves: tuple[str, ...]) -> bool:
        """Whether the law of a statistic with these halves differs from its null law."""
        return self.g != 0 or ("wald" in halves and self.nuisance.distorts_wald)

    def entering(self, halves: tuple[str, ...]) -> set[str]:
        """The names of the nuisance parameters that can enter such a statistic's law."""
        shifted = self._replace(g=1.0).shifts(halves) if self.alternative else {}
        names = {
            n for h in halves for n in _ENTERING[self.alternative if h in shifted else None, h]
        }
        names -= {"lambda_xeta"} if self.nuisance.robust else set()
        return names | set(_BETA) if len(halves) > 1 and "rho_xbeta" in names else names

    @property
    def involves_regressors(self) -> bool:
        """Whether Wald depends on the model, through what the regression leaves of J B."""
        return self.alternative in ("persistent", "break")

    def beta_loadings(self, load: Loadings, halves: tuple[str, ...]) -> tuple[float, ...]:
        """W_beta's weights on the three drivers of ``load``, and on a fourth of its own."""
        entering = self.entering(halves)
        rho = [getattr(self.nuisance, name) if name in entering else 0.0 for name in _BETA]
        rows = [(1.0,), load[:2], load[2:]]
        absent = (False, "lm" not in halves, "wald" not in halves)
        weights: list[float] = []
        fits = True
        for target, row, unused in zip(rho, rows, absent, strict=True):
            left = (
                0.0 if unused else target - sum(w * r for w, r in zip(weights, row, strict=False))
            )
            weights.append(left / row[-1] if row[-1] > 1e-7 else 0.0)
            fits &= row[-1] > 1e-7 or abs(left) < 1e-7
        own = 1 - sum(weight**2 for weight in weights)
        if not fits or own < -1e-9:
            named = ", ".join(f"{name} = {r:g}" for name, r in zip(_BETA, rho, strict=True))
            raise InputError(
                f"No correlation matrix has {named} together with the other correlations given "
                "(it would not be positive semi-definite). Use smaller ones."
            )
        return (*weights, math.sqrt(max(own, 0)))
