"""The statistics that commands and functions know by name."""

from __future__ import annotations

from asymdist.laws.combinations import PRODUCT, SUM
from asymdist.laws.functional import Functional
from asymdist.laws.lm import LM
from asymdist.laws.lt import LT
from asymdist.laws.parameters import Law
from asymdist.laws.statistic import Statistic
from asymdist.laws.unit_root import df, kpss
from asymdist.laws.wald import WALD

STATISTICS = {statistic.name: statistic for statistic in (LM, WALD, SUM, PRODUCT, LT)}
FUNCTIONALS = {statistic.name: statistic for statistic in (df, kpss)}
NAMES = (*STATISTICS, *FUNCTIONALS)
LABELS = {s.name: s.label for s in STATISTICS.values()} | {
    "df": "Dickey-Fuller t",
    "kpss": "KPSS",
    "supf": "SupF",
}


def named(name: str) -> Statistic | Functional:
    """The statistic of one of ``NAMES``."""
    return STATISTICS.get(name) or FUNCTIONALS[name]


def definition(law: Law) -> Statistic | Functional:
    """The statistic of a law."""
    return law.functional or named(law.statistic)
