"""Limit laws and critical values of tests for a random slope in a predictive regression.

The names here are the public interface. Each is loaded when it is first used, and none changes
a global setting.
"""

import importlib
from typing import TYPE_CHECKING, Any

from asymdist._version import __version__
from asymdist.errors import AsymdistWarning, InputError

if TYPE_CHECKING:
    from asymdist.curves.quantiles import QuantileRow, QuantileTable, quantile_table
    from asymdist.curves.size import SizeCurve, SizeRow, size_curve
    from asymdist.curves.validity import Validity, ValidityRow, check_validity
    from asymdist.files.load import read_data
    from asymdist.inference.constancy import Constancy, constancy_test
    from asymdist.inference.diagnostics import Diagnostics, Garch
    from asymdist.inference.example import example_data
    from asymdist.inference.rows import ConstancyRow
    from asymdist.lookup.critical import CriticalRow, CriticalTable, critical_value
    from asymdist.lookup.limit import Limit, limit
    from asymdist.lookup.pvalues import PValueRow, PValues, pvalue
    from asymdist.lookup.stored import StoredTable, load_table
    from asymdist.simulation.paths import Paths, simulate_paths

__all__ = [
    "AsymdistWarning",
    "Constancy",
    "ConstancyRow",
    "CriticalRow",
    "CriticalTable",
    "Diagnostics",
    "Garch",
    "InputError",
    "Limit",
    "PValueRow",
    "PValues",
    "Paths",
    "QuantileRow",
    "QuantileTable",
    "SizeCurve",
    "SizeRow",
    "StoredTable",
    "Validity",
    "ValidityRow",
    "__version__",
    "check_validity",
    "constancy_test",
    "critical_value",
    "example_data",
    "limit",
    "load_table",
    "pvalue",
    "quantile_table",
    "read_data",
    "simulate_paths",
    "size_curve",
]

_HOMES = {
    "curves.quantiles": ("QuantileRow", "QuantileTable", "quantile_table"),
    "curves.size": ("SizeCurve", "SizeRow", "size_curve"),
    "curves.validity": ("Validity", "ValidityRow", "check_validity"),
    "files.load": ("read_data",),
    "inference.constancy": ("Constancy", "constancy_test"),
    "inference.diagnostics": ("Diagnostics", "Garch"),
    "inference.example": ("example_data",),
    "inference.rows": ("ConstancyRow",),
    "lookup.critical": ("CriticalRow", "CriticalTable", "critical_value"),
    "lookup.limit": ("Limit", "limit"),
    "lookup.pvalues": ("PValueRow", "PValues", "pvalue"),
    "lookup.stored": ("StoredTable", "load_table"),
    "simulation.paths": ("Paths", "simulate_paths"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
