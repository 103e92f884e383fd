"""A user's saved table as a source of laws."""

from collections.abc import Callable

from asymdist.arguments import idle
from asymdist.distributions.tabulated import Tabulated
from asymdist.sources.own_table import OwnTable
from asymdist.sources.table_error import user_law
from asymdist.sources.user_tables import StoredTable, TableLike, load_table
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.notation import law_phrase
from asymdist.statistics.registry import TAKEN

Serves = Callable[[Law, Tabulated], bool]  # whether a law reaches the chances that are wanted


class UserSource:
    """Gives the laws that a user's table covers, and notes those that it does not."""

    def __init__(self, table: StoredTable, serves: Serves) -> None:
        self._table, self._serves = table, serves
        self._own: dict[Statistic, OwnTable] = {}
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
        if absent := [law for law, found in self._asked.items() if not found]:
            more = f" and {len(absent) - 1} more" if len(absent) > 1 else ""
            notices.append(
                f"{self._table.name} does not cover these values for {law_phrase(absent[0])}"
                f"{more}, so it was not used there."
            )
        return notices + [notice for own in self._own.values() for notice in own.notices]

    def _in_table(self, law: Law) -> Tabulated | None:
        if law.statistic in TAKEN:
            return user_law(self._table, law)
        if law.definition not in self._own:
            self._own[law.definition] = OwnTable(self._table, law.definition)
        return self._own[law.definition].law(law)


def user_sources(table: TableLike | None, serves: Serves) -> list[UserSource]:
    """The source for a public function's ``table`` argument, if that was given."""
    return [] if table is None else [UserSource(load_table(table), serves)]
