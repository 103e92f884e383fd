"""Limit laws and critical values of tests for a random slope in a predictive regression.

The names here are the public interface. Importing them loads neither JAX nor matplotlib, and
changes no global setting.
"""

from typing import TYPE_CHECKING, Any

from asymdist._version import __version__
from asymdist.curves.quantiles import QuantileRow, QuantileTable, quantile_table
from asymdist.curves.size import SizeCurve, SizeRow, size_curve
from asymdist.curves.validity import Validity, ValidityRow, check_validity
from asymdist.errors import AsymdistWarning, InputError
from asymdist.inference.constancy import Constancy, constancy_test
from asymdist.inference.diagnostics import Diagnostics, Garch
from asymdist.inference.example import example_data
from asymdist.inference.findings import ConstancyRow
from asymdist.simulation.paths import Paths, simulate_paths

if TYPE_CHECKING:
    from asymdist.files.load import read_data

__all__ = [
    "AsymdistWarning",
    "Constancy",
    "ConstancyRow",
    "Diagnostics",
    "Garch",
    "InputError",
    "Paths",
    "QuantileRow",
    "QuantileTable",
    "SizeCurve",
    "SizeRow",
    "Validity",
    "ValidityRow",
    "__version__",
    "check_validity",
    "constancy_test",
    "example_data",
    "quantile_table",
    "read_data",
    "simulate_paths",
    "size_curve",
]


def __getattr__(name: str) -> Any:
    if name == "read_data":  # its module needs pandas, which is slow to import
        from asymdist.files.load import read_data

        return read_data
    raise AttributeError(f"module 'asymdist' has no attribute {name!r}")
