"""A user's saved table as a source of laws."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from asymdist.arguments import idle
from asymdist.distributions.tabulated import Tabulated
from asymdist.distributions.transforms import straight
from asymdist.errors import InputError
from asymdist.simulation.engine import Engine
from asymdist.simulation.settings import Settings
from asymdist.sources.nodes import from_table
from asymdist.sources.surface import Surfaces, surface_key
from asymdist.sources.table_error import user_law
from asymdist.sources.user_tables import StoredTable, TableLike, gathered, load_table
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.notation import law_phrase
from asymdist.statistics.registry import TAKEN, law_of

_ALIKE = 1e-4  # relative: fingerprints from two processors, or after a spreadsheet's rounding
_MOST_CHECKED = 12  # laws of one surface
Serves = Callable[[Law, Tabulated], bool]  # whether a law reaches the chances that are wanted


class UserSource:
    """Gives the laws that a user's table covers, and notes those that it does not."""

    def __init__(self, table: StoredTable, serves: Serves) -> None:
        self._table, self._serves = table, serves
        self._own: dict[Statistic, _RowsOfFunctional] = {}
        self._asked: dict[Law, Tabulated | None] = {}

    def __call__(self, law: Law) -> Tabulated | None:
        """The law, if the table has it."""
        if law not in self._asked:
            found = None if law.definition.departure(law) else self._in_table(law)
            self._asked[law] = found if found and self._serves(law, found) else None
        return self._asked[law]

    @property
    def notices(self) -> list[str]:
        """Where the table was not used, and what could not be checked in it."""
        notices = idle(["table"] * (not self._asked), "these laws are known exactly")
        absent = [law for law, found in self._asked.items() if not found]
        if any(self._asked.values()):
            notices += self._table.notices
            # It is then no news that the table lacks the laws under alternatives.
            absent = [law for law in absent if not law.definition.departure(law)]
        if absent:
            more = f" and {len(absent) - 1} more" if len(absent) > 1 else ""
            notices.append(
                f"{self._table.name} does not cover these values for {law_phrase(absent[0])}"
                f"{more}, so it was not used there."
            )
        return notices + [notice for own in self._own.values() for notice in own.notices]

    def _in_table(self, law: Law) -> Tabulated | None:
        if law.statistic in TAKEN and law.nobs == math.inf:
            return user_law(self._table, law)
        if law.definition not in self._own:
            self._own[law.definition] = _RowsOfFunctional(self._table, law.definition)
        return self._own[law.definition].law(law)


def user_sources(table: TableLike | None, serves: Serves) -> list[UserSource]:
    """The source for a public function's ``table`` argument, if that was given."""
    return [] if table is None else [UserSource(load_table(table), serves)]


class _RowsOfFunctional:
    """The rows of a table that bear a functional's name, now that the function is at hand."""

    def __init__(self, table: StoredTable, statistic: Any) -> None:
        self._name, self.notices = table.name, list[str]()
        self._listed = statistic.built_in
        self._finite = bool(statistic.at_size(1))
        records = table.records_of(statistic.name, self._finite)
        # The stored values show which parameters are real-valued, and what the function reads.
        examples = {
            p.name: [
                *statistic.examples.get(p.name, ()),
                *table.values_of(statistic.name, p, self._finite),
            ]
            for p in statistic.own_parameters
        }
        self._statistic = dataclasses.replace(statistic, examples=examples)
        self._nodes = gathered(table.name, records, self._statistic) if records else {}
        sizes = [np.abs(node.quantiles.values).max() for node in self._nodes.values()]
        self._straight = straight(float(max(sizes, default=0)) or 1.0)
        self._surfaces = Surfaces(
            (law, self._straight.quantiles(*node.quantiles)) for law, node in self._nodes.items()
        )
        self._checked: set[object] = set()

    def law(self, law: Law) -> Tabulated | None:
        """The law, if the table covers it. Refuses a table that another function made."""
        found = self._surfaces.quantiles(own := law_of(self._statistic, dict(law.values)))
        if found is None:
            return None
        if (key := surface_key(own)) not in self._checked:
            self._check([node for node in self._nodes if surface_key(node) == key])
            self._checked.add(key)
        if self._finite and own not in self._nodes and law.get("trim"):
            self.notices.append(
                "trim is rounded down to whole rows, which makes quantiles jump a little from one "
                "nobs to the next. The error of interpolating in a table may not cover that."
            )
        return from_table(law, self._straight.undone(found))

    def _check(self, laws: Sequence[Law]) -> None:
        laws = [law for law in laws if law.c_x > -math.inf and law.get("nobs") != math.inf]
        for k in np.unique(np.linspace(0, len(laws) - 1, _MOST_CHECKED * bool(laws)).round()):
            law = laws[int(k)]
            stored = self._nodes[law].fingerprint
            if self._listed and stored is not None:
                raise InputError(
                    f"{self._name} has fingerprints, so it was made for a function of your own "
                    f"called {law.statistic}. Pass that function, or write the table again."
                )
            if self._listed:
                continue
            if stored is None:
                self.notices.append(
                    f"{self._name} has no fingerprint of {law.statistic}, so nothing shows that "
                    "this function made it. Write the table again to have that checked."
                )
            elif not math.isclose(
                stored, Engine(Settings.of()).simulator(law).fingerprint(law) or 0, rel_tol=_ALIKE
            ):
                raise InputError(
                    f"{self._name} was made for a different function called {law.statistic}: the "
                    f"two differ on the same draws for {law_phrase(law)}. Write the table again, "
                    "or leave it out."
                )
