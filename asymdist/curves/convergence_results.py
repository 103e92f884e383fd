"""The result of a check of convergence, and how it is printed and drawn."""

from dataclasses import dataclass, field

from asymdist.curves import layout
from asymdist.curves.common_results import FamilyRow, SimulatedResult, rejecting
from asymdist.curves.convergence_rule import USABLE
from asymdist.curves.convergence_wording import SCALE
from asymdist.display.charts import Chart, Curve
from asymdist.display.report import Entry, Panel, Report, measured
from asymdist.errors import InputError
from asymdist.statistics.notation import LAW, mathtext, phrase, typeset, written


@dataclass(frozen=True, kw_only=True)
class ConvergenceRow(FamilyRow):
    """One quantile at one ``nobs``, beside the ``limit``'s.

    Attributes
    ----------
    size
        How often the limit's critical value at ``level`` rejects at this nobs, whatever ``prob``.
    verdict
        ``agrees``, ``differs`` or ``undecided``. It is about the whole law, at all its sizes.
    usable_from
        The least nobs from which that size is within a fifth of the level, errors included;
        ``None`` if there is none, or if the law differs from the limit.
    sentence
        All of this in words.
    """

    c_x: float | None
    prob: float
    quantile: float
    se: float
    limit: float
    limit_se: float
    level: float
    size: float
    size_se: float
    verdict: str
    usable_from: int | None
    sentence: str


@dataclass(frozen=True, repr=False)
class Convergence(SimulatedResult[ConvergenceRow]):
    """The result of ``check_convergence``."""

    _relative_error: float = field(compare=False)

    _KIND = "convergence"

    @property
    def columns(self) -> tuple[str, ...]:
        """The law, ``nobs``, the quantile and its limit, ``size`` and ``verdict``; then errors."""
        first = (*LAW, "nobs", "prob", "quantile", "se", "limit", "size", "verdict")
        return (*first, "limit_se", "size_se", "level", "usable_from", *self._names[len(LAW) :])

    @property
    def verdict(self) -> str:
        """The verdict, if the result is about one law."""
        if len(self._laws) > 1:
            raise InputError(
                f"The result is about {len(self._laws)} laws. Read each one's verdict in its rows."
            )
        return self.rows[0].verdict

    @property
    def relative_error(self) -> float:
        """The largest error of a simulated quantile, over the law's scale. ``tol`` bounds it."""
        return self._relative_error

    @property
    def _names(self) -> tuple[str, ...]:
        """The attributes that name a law, at whatever sample size."""
        return (*LAW, *(name for name, _ in self.rows[0].params if name != "nobs"))

    @property
    def _laws(self) -> list[list[ConvergenceRow]]:
        return layout.grouped(self.rows, self._names)

    def charts(self) -> list[Chart]:
        """Two panels for each law: its quantiles and the limit's, and the size, against T."""
        charts = []
        for rows in self._laws:
            first, by_prob = rows[0], layout.grouped(rows, ["prob"])
            lines = (phrase(first, self._names[:3]), phrase(first, self._names[3:]), first.verdict)
            title = "\n".join(filter(None, lines))
            quantiles = [
                Curve(written("prob", some[0].prob), [(r.nobs, r.quantile, r.se) for r in some])
                for some in by_prob
            ]
            limits = [(f"{written('prob', r.prob)} limit", r.limit) for r, *_ in by_prob]
            sizes = Curve(
                "limit's critical value", [(r.nobs, r.size, r.size_se) for r in by_prob[0]]
            )
            side = 1 if by_prob[0][0].size > first.level else -1
            levels = [
                ("level", first.level),
                ("last usable size", first.level * (1 + side * USABLE)),
            ]
            charts += [
                Chart(mathtext(title), "T", "quantile", quantiles, limits),
                layout.chart(title, "size", [sizes], levels, "T"),
            ]
        return charts

    def _report(self) -> Report:
        meaning = (
            f"Quantiles at each T and in the limit. Size is that of the limit's "
            f"{written('level', self.rows[0].level)} critical value; {rejecting(self._families)}. "
            f"{SCALE}{self._about_nobs}"
        )
        moving = layout.varying(self.rows, self._names)
        sentences = [
            ": ".join(filter(None, (phrase(row, moving), row.sentence))) for row, *_ in self._laws
        ]
        note = self._note(meaning, "se", "limit_se", "size_se")
        return Report(list(map(self._panel, self._laws)), note, list(map(typeset, sentences)))

    def _panel(self, rows: list[ConvergenceRow]) -> Panel:
        """A table in which T runs down to the limit, and probabilities run across."""
        by_prob = layout.grouped(rows, ["prob"])
        columns: dict[str, list[Entry]] = {"T": [*(str(row.nobs) for row in by_prob[0]), "limit"]}
        for some in by_prob:
            pairs = [*((row.quantile, row.se) for row in some), (some[0].limit, some[0].limit_se)]
            columns[written("prob", some[0].prob)] = [*measured(pairs)]
        columns["size"] = [*layout.estimates(by_prob[0], "size", "size_se"), ""]
        return layout.panel(f"Convergence: {phrase(rows[0], self._names)}", dict(columns))
