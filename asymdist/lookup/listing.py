"""The laws that are known by name."""

from dataclasses import dataclass

from asymdist.display.report import Panel, Report
from asymdist.display.result import Result
from asymdist.processes.parameters import COMMON
from asymdist.statistics.law import Statistic
from asymdist.statistics.registry import STATISTICS


@dataclass(frozen=True)
class LawRow:
    """A law. ``parameters`` shows its own defaults, and ``found`` is how a look-up gets it."""

    name: str
    parameters: str
    tail: str
    source: str
    found: str
    formula: str


@dataclass(frozen=True, repr=False)
class Laws(Result[LawRow]):
    """The result of ``laws``."""

    _KIND, _KEYS = "laws", ("name",)
    _LIBRARIES = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the CSV form."""
        return "name", "parameters", "tail", "source", "found", "formula"

    def _report(self) -> Report:
        header = self.columns[:-1]
        lines = [[getattr(row, name) for name in header] for row in self.rows]
        note = (
            "The tail is that in which a test rejects, and the source is where the law was "
            "published. A look-up finds it in a stored table, or by a numerical method."
        )
        return Report([Panel("Limit laws", header, lines, [False] * len(header))], note)


def laws() -> Laws:
    """The laws that every command knows by name, with their parameters, tails and sources.

    Examples
    --------
    >>> {row.name: row.parameters for row in laws().rows}["sup-wald"]
    'dim=1, trim=0.15'
    """
    return Laws(tuple(map(_row, STATISTICS.values())), (), None)


def _row(statistic: Statistic) -> LawRow:
    common = [p.name for p in statistic.declarations() if p.name in COMMON and p.name != "windows"]
    parameters = ", ".join([*(f"{p.name}={p.default}" for p in statistic.own_parameters), *common])
    stored = "stored" if statistic.tabulation else "simulated"
    found, formula = "numerical" if statistic.is_computed else stored, statistic.formula
    return LawRow(statistic.name, parameters, statistic.tail, statistic.source, found, formula)
