"""Further nulls with which to try to break a test. Importing this makes them designs."""

from dataclasses import dataclass

import numpy as np

from asymdist.experiments.designs import DESIGNS
from asymdist.experiments.paper_designs import autoregression
from asymdist.experiments.return_designs import ReturnDesign
from asymdist.floats import Floats
from asymdist.inference.diagnostics.garch import garch_scales


@dataclass(frozen=True)
class Egarch(ReturnDesign):
    """log h' = 0.97 log h + 0.15 (|u| - 0.8) - 0.1 u."""

    def _sigma(self, u: Floats, w: Floats, share: Floats) -> Floats:
        news = np.vstack([np.zeros_like(u[:1]), (0.15 * (np.abs(u) - 0.8) - 0.1 * u)[:-1]])
        return np.exp(autoregression(news, 0.97) / 2)


@dataclass(frozen=True)
class Ngarch(ReturnDesign):
    """h' = 0.03 + (0.83 + 0.07 (u - 1)^2) h."""

    def _sigma(self, u: Floats, w: Floats, share: Floats) -> Floats:
        return garch_scales(u - 1, 0.03, 0.83, 0.07, 1.0)


@dataclass(frozen=True)
class Omitted(ReturnDesign):
    """y also has the lag of a predictor with the root 0.95, worth about 1% of its variance."""

    def sample(self, nobs: int, rngs: list[np.random.Generator]) -> tuple[Floats, Floats]:
        y, x = super().sample(nobs, rngs)
        shocks = np.stack([rng.standard_normal(nobs + 1) for rng in rngs], axis=1)
        return y + np.sqrt(0.01 * (1 - 0.95**2)) * autoregression(shocks, 0.95), x


DESIGNS.update({d.name: d for d in (Egarch("egarch"), Ngarch("ngarch"), Omitted("omitted"))})
