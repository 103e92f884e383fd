"""The statistics that commands and functions know by name."""

from collections.abc import Mapping
from typing import Any

from asymdist.processes.alternatives import Departure
from asymdist.statistics.catalogue import (
    breaks,
    bubbles,
    df,
    engle_granger,
    fixed_b,
    johansen,
    kpss,
    nyblom,
    predictive_t,
    qll,
    unit_roots,
)
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.paper import combinations, lm, lt, wald
from asymdist.statistics.paper.tuned import Tuned

STATISTICS: dict[str, Statistic] = {
    statistic.name: statistic
    for statistic in (
        lm.LM,
        wald.WALD,
        combinations.SUM,
        combinations.PRODUCT,
        lt.LT,
        df.DF,
        kpss.KPSS,
        breaks.SUP,
        breaks.AVE,
        breaks.EXP,
        nyblom.NYBLOM,
        qll.QLL,
        predictive_t.PREDICTIVE_T,
        unit_roots.DF_COEF,
        unit_roots.DF_GLS,
        unit_roots.ERS,
        engle_granger.ENGLE_GRANGER,
        johansen.TRACE,
        johansen.MAX,
        bubbles.SADF,
        bubbles.GSADF,
        fixed_b.FIXED_B,
    )
}
PAPER = {name: one for name, one in STATISTICS.items() if isinstance(one, Tuned)}
# A user's function may have any other name, and keeps it in its stored tables and checkpoints.
TAKEN = (*PAPER, df.DF.name, kpss.KPSS.name)


def definition(law: Law) -> Statistic:
    """The statistic of a law."""
    return law.functional or STATISTICS[law.statistic]


def law_of(
    statistic: Statistic | str,
    values: Mapping[str, Any],
    tail: str | None = None,
    departure: Departure | None = None,
) -> Law:
    """The law at those of the values that the statistic declares, and otherwise at its defaults."""
    statistic = STATISTICS[statistic] if isinstance(statistic, str) else statistic
    chosen = ((p.name, values.get(p.name, p.default)) for p in statistic.declarations(departure))
    own = None if STATISTICS.get(statistic.name) is statistic else statistic
    law = Law(statistic.name, tuple(chosen), tail or statistic.tail, departure, own)
    statistic.check(law)
    return law
