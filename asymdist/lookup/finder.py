"""Finding a law: in closed form, numerically, in a table, or else by simulation."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from asymdist.arguments import Arguments, complement, forward, idle
from asymdist.curves.common_results import law_phrase
from asymdist.distributions.closed_forms import ExactLaw
from asymdist.distributions.tabulated import Odds, Tabulated, tabulated
from asymdist.distributions.transforms import Quantiles
from asymdist.errors import InputError
from asymdist.lookup.closed import Closed, Supplied
from asymdist.lookup.computed import Numerical
from asymdist.processes.parameters import check_c_x
from asymdist.progress import Progress
from asymdist.simulation.cells import departure_of
from asymdist.simulation.engine import Engine, Extrapolation, exact_law
from asymdist.simulation.settings import LOWER_TAIL_STEPS, MIN_TAIL_PATHS, Settings, unsimulated
from asymdist.sources.own_table import OwnTable
from asymdist.sources.shipped import shipped_law, shipped_quantiles
from asymdist.sources.table_error import user_law
from asymdist.sources.user_tables import StoredTable, load_table
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law
from asymdist.statistics.registry import TAKEN, definition
from asymdist.statistics.route import numerical_law
from asymdist.statistics.tabulation import PROBS


@dataclasses.dataclass(frozen=True)
class Finder:
    """Finds laws, and gathers the notices that doing so gives rise to.

    ``settings`` matter only where a law must be simulated.
    """

    settings: Settings
    table: StoredTable | None = None
    progress: Progress | None = None
    notices: list[str] = dataclasses.field(default_factory=list)
    least_steps: int = LOWER_TAIL_STEPS
    stored: Callable[[Law], Quantiles | None] = shipped_quantiles
    if_stored: Sequence[str] = ()  # notices for a request that needs no paths
    extrapolations: list[Extrapolation] = dataclasses.field(default_factory=list)
    _own: dict[Functional, OwnTable] = dataclasses.field(default_factory=dict)

    @classmethod
    def asked(cls, arguments: Arguments) -> Finder:
        """The finder that a public function's arguments describe."""
        table, settings = arguments["table"], forward(Settings.of, arguments)
        table = None if table is None else load_table(table)
        return cls(settings, table, arguments["progress"], if_stored=unsimulated(arguments))

    def find(
        self, laws: Sequence[Law], serves: Callable[[Law, Tabulated], bool] = lambda *_: True
    ) -> list[Odds]:
        """Each law from the first source that has it.

        ``serves`` says whether a user's table reaches the probabilities that are wanted.
        """
        found = {law: self._stored(law, serves) for law in laws}
        if self.table:
            absent = [
                law for law, odds in found.items() if not odds or odds.source == "interpolated"
            ]
            if absent:
                more = f" and {len(absent) - 1} more" if len(absent) > 1 else ""
                self.notices.append(
                    f"{self.table.name} does not cover these values for {law_phrase(absent[0])}"
                    f"{more}, so it was not used there."
                )
            elif all(odds and odds.source != "user-table" for odds in found.values()):
                self.notices.extend(idle(["table"], "these laws are known exactly"))
            self.notices.extend({n: None for own in self._own.values() for n in own.notices})
        simulated = self._simulated([law for law, odds in found.items() if odds is None])
        return [found[law] or simulated[law] for law in laws]

    def _stored(self, law: Law, serves: Callable[[Law, Tabulated], bool]) -> Odds | None:
        if exact := exact_law(law):
            return Closed(exact) if isinstance(exact, ExactLaw) else Supplied(exact)
        if numerical := numerical_law(law):
            return Numerical(numerical)
        if departure_of(law):
            return None
        if self.table and (own := self._in_table(self.table, law)) and serves(law, own):
            return own
        return shipped_law(law, self.stored)

    def _in_table(self, table: StoredTable, law: Law) -> Tabulated | None:
        statistic = definition(law)
        if not isinstance(statistic, Functional) or statistic.name in TAKEN:
            return user_law(table, law)
        if statistic not in self._own:
            self._own[statistic] = OwnTable(table, statistic)
        return self._own[statistic].law(law)

    def _simulated(self, laws: list[Law]) -> dict[Law, Odds]:
        if not laws:
            self.notices.extend(self.if_stored)
            return {}
        laws.sort(key=lambda law: check_c_x(law.c_x))
        # The outermost nodes anchor the tails, so they must rest on more than a few paths.
        least = min(0.01, 10 * MIN_TAIL_PATHS / self.settings.reps)
        probs = tuple(prob for prob in PROBS if least <= min(prob, complement(prob)))
        engine = Engine(self.settings, self.progress, self.least_steps)
        self.notices.extend(engine.check(laws, probs))
        found: dict[Law, Odds] = {}
        for law, distribution in zip(laws, engine.distributions(laws), strict=True):
            values, se = np.array([(q.value, q.se) for q in map(distribution.quantile, probs)]).T
            if not all(np.diff(values) > 0):
                raise InputError(
                    f"The simulated quantiles of {law.statistic} do not rise steadily, so they "
                    "cannot be made into a law. Use more paths, or ask table for single quantiles."
                )
            found[law] = tabulated(law, Quantiles(probs, values, se), "simulated")
        self.extrapolations.extend(engine.extrapolations.values())
        return found
