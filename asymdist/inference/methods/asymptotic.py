"""The limit law at a stated c_x, or at the least favourable in an interval for it (Bonferroni)."""

import math
from collections.abc import Sequence

import numpy as np

from asymdist.caching import cached_property
from asymdist.curves.critical_values import SCAN
from asymdist.distributions.estimates import Estimate, highest
from asymdist.inference.diagnostics.description import SPENT, Diagnostics
from asymdist.inference.diagnostics.persistence import interval
from asymdist.inference.methods.interface import Decision, Method
from asymdist.inference.methods.limit_laws import NO_LAW, WithLimitLaws
from asymdist.inference.options import Options
from asymdist.processes.parameters import C_X_HIGHEST

_NODES = (4.0, 3.0, 2.0, 1.0, 0.5, *SCAN)  # where a supremum over an interval is sought

STARTS_AWAY = (
    "The predictor starts away from 0, so the limit law of this model fits only roughly. "
    "That of --model demeaned (model='demeaned') does not depend on the start."
)
CUT_INTERVAL = "The interval for c_x goes on past 5, where the limit laws stop; it is cut there."


class Asymptotic(WithLimitLaws):
    """The largest critical value and p-value over the plausible c_x, allowing for their risk."""

    name = "asymptotic"
    takes = (*Method.takes, "c_x")

    def decide(self, test: str, statistic: float) -> Decision | str:
        """The decision. The interval's risk comes off the level, and is added to the p-value."""
        limits, spent = self.limits(test, self._plausible), SPENT * self.options.spends
        if limits is None:
            return NO_LAW

        def pvalue() -> Estimate:
            scaled = np.array([statistic / limits.scale])
            p = highest([law.pvalue(law.log_odds(scaled)).item(0) for law in limits.laws.values()])
            return Estimate(min(p.value + spent, 1.0), p.errors, p.is_bound and not spent)

        level = self.options.level - spent
        return Decision(highest([limits.quantile(c_x, level) for c_x in limits.laws]), pvalue)

    def starts_away(self, test: str, found: Diagnostics) -> bool:
        """Whether the start of x matters. At c_x = -inf, its level does not enter any law."""
        return self.options.c_x != -math.inf and super().starts_away(test, found)

    def doubts(self, test: str, found: Diagnostics) -> list[str]:
        """A stated c_x fits only roughly away from 0, and an interval may have been cut."""
        cut = self.options.spends and found.persistence and found.persistence.upper > C_X_HIGHEST
        rough = self.options.c_x is not None and self.starts_away(test, found)
        return [STARTS_AWAY] * rough + [CUT_INTERVAL] * bool(cut)

    @classmethod
    def remarks(cls, options: Options) -> list[str]:
        used = "the least favourable c_x up to 0, since the level leaves nothing for an interval"
        if options.c_x is not None:
            used = f"c_x = {options.c_x:g}"
        elif options.spends:
            used = f"the least favourable c_x in its interval, and adds {SPENT} to the p-value"
        return [*super().remarks(options), f"The asymptotic test uses {used}."]

    @cached_property
    def _plausible(self) -> Sequence[float]:
        if not self.options.spends:
            return SCAN if self.options.c_x is None else [self.options.c_x]
        found = interval(self.batch.x[:, self.sample], 1 - SPENT)
        if found is None or found.lower == C_X_HIGHEST:
            return []
        # Beyond the last finite node a law only closes in on its limit, so those two bracket it.
        low = found.lower if found.lower >= SCAN[-2] else -math.inf
        high = min(max(found.upper, SCAN[-2]), C_X_HIGHEST)
        return [high, *(c_x for c_x in _NODES if low < c_x < high), low]
