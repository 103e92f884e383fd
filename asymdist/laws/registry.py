"""The statistics that commands and functions know by name."""

from asymdist.laws.combinations import PRODUCT, SUM
from asymdist.laws.lm import LM
from asymdist.laws.lt import LT
from asymdist.laws.wald import WALD

STATISTICS = {statistic.name: statistic for statistic in (LM, WALD, SUM, PRODUCT, LT)}
