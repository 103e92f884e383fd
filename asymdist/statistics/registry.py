"""The statistics that commands and functions know by name."""

import copyreg
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from asymdist.processes.process import Process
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
from asymdist.statistics.functional import Functional
from asymdist.statistics.law import Law, Statistic
from asymdist.statistics.on_data import DataStatistic
from asymdist.statistics.paper import combinations, lm, lt, wald
from asymdist.statistics.paper.tuned import Tuned

PAPER = {one.name: one for one in (lm.LM, wald.WALD, combinations.SUM, combinations.PRODUCT, lt.LT)}
CATALOGUE = {
    statistic.name: replace(statistic, built_in=True)
    for statistic in (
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
STATISTICS: dict[str, Statistic] = {**PAPER, **CATALOGUE}
# A user's function may have any other name, and keeps it in its stored tables and checkpoints.
TAKEN = (*PAPER, df.DF.name, kpss.KPSS.name)
_ON_DATA: dict[str, Statistic] = {}


def on_data(statistic: Statistic) -> Statistic:
    """The statistic on data that goes with a limit; the limit itself if it has no such form."""
    if statistic.on_data is None or statistic.at_size(1):
        return statistic
    if statistic.built_in and statistic.name in _ON_DATA:
        return _ON_DATA[statistic.name]
    made = DataStatistic(
        on_data=statistic.on_data,
        limit=statistic,
        built_in=statistic.built_in,
        name=statistic.name,
        tail=statistic.tail,
    )
    return _ON_DATA.setdefault(made.name, made) if made.built_in else made


def law_of(
    statistic: Statistic | str,
    values: Mapping[str, Any],
    tail: str | None = None,
    process: Process | None = None,
) -> Law:
    """The law at those of the values that the statistic declares, and otherwise at its defaults."""
    statistic = STATISTICS[statistic] if isinstance(statistic, str) else statistic
    process = process or statistic.process
    chosen = (
        (p.name, values.get(p.name, p.default)) for p in statistic.declarations(process.departure)
    )
    law = Law(statistic, process, tuple(chosen), tail or statistic.tail)
    statistic.check(law)
    return law


def _named(name: str, is_limit: bool) -> Statistic:
    return STATISTICS[name] if is_limit else on_data(STATISTICS[name])


def _pickled(statistic: Statistic) -> Any:
    """A built-in statistic is pickled and copied by name, so that its laws stay equal."""
    if not statistic.built_in:
        return statistic.__reduce_ex__(2)
    return _named, (statistic.name, statistic.at_size(1) is None)


for _kind in (Tuned, Functional, DataStatistic):
    copyreg.pickle(_kind, _pickled)
