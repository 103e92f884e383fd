"""Numbers that stand for a missing value."""

import re

import numpy as np
from numpy.typing import NDArray

from asymdist.files.cells.grid import Doubt

USUAL_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)
CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0)
CRSP_LETTERS = frozenset("ABCDEPST")
_ROUND_OR_REPEATING = re.compile(r"(\d)\1*0*|9+\d")


def blank_codes(values: NDArray[np.float64]) -> list[str]:
    """Set to NaN the known codes that lie below all other values, and return remarks on them."""
    is_crsp = np.isin(values, CRSP_CODES)
    others = values[np.isfinite(values) & ~np.isin(values, USUAL_CODES)]
    remarks = _blank_crsp(values, others[~np.isin(others, CRSP_CODES)]) if is_crsp.any() else []
    lowest, are_whole = others.min(initial=np.inf), (others % 1 == 0).all()
    for code in USUAL_CODES:
        if not (count := (values == code).sum()):
            continue
        # Among whole numbers that come near it, a single -99 is just the lowest of them.
        fits_in = count == 1 and are_whole and code.is_integer() and lowest < code / 2
        if code < lowest and not fits_in:
            values[values == code] = np.nan
            remarks.append(f"{code:g} read as missing")
        else:
            remarks.append(Doubt(f"{code:g} read as a number, because others like it occur"))
    return remarks + suspected_codes(values)


def suspected_codes(values: NDArray[np.float64]) -> list[str]:
    """Point out the likes of 9999, -8 or 1e30, where they lie far outside all other values."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if distinct.size < 6:
        return []
    ends = {*range(4), *range(distinct.size - 4, distinct.size)}
    suspects = [i for i in sorted(ends) if counts[i] > 1 or _looks_made_up(distinct[i])]
    # The others are all but the suspects that lie beyond every unsuspected value.
    plain = np.delete(distinct, suspects)
    if plain.size < 2:
        plain = distinct[2:-2]
    low, high = float(plain[0]), float(plain[-1])
    for value in sorted(distinct[suspects].tolist(), key=lambda v: max(low - v, v - high)):
        if max(low - value, value - high) <= 2 * (high - low):
            low, high = min(low, value), max(high, value)
    return [
        Doubt(
            f"{value:.15g} was read as a number, but lies far outside the others ({low:.4g} to "
            f"{high:.4g}); if it is a code for a missing value, delete it"
        )
        for value in distinct[suspects].tolist()
        if not low <= value <= high
    ]


def _looks_made_up(value: float) -> bool:
    digits = f"{abs(value):.10g}".replace(".", "")
    return abs(value) >= 1e15 or _ROUND_OR_REPEATING.fullmatch(digits) is not None


def _blank_crsp(values: NDArray[np.float64], others: NDArray[np.float64]) -> list[str]:
    """Set CRSP's codes to NaN where they cannot be data, and return remarks on them.

    A return cannot be below -1. A return in percent can, and a single -55 may then be a crash.
    """
    is_code = np.isin(values, CRSP_CODES)
    found, lowest = np.unique(values[is_code]), others.min(initial=np.inf)
    if not others.size or found.max() > lowest or (others % 1 == 0).all():
        return []
    are_returns = lowest >= -1 and np.median(np.abs(others)) < 1
    if not are_returns and (is_code.sum() == 1 or lowest < found.max() / 2):
        return [Doubt(f"{c:g} read as a number, though CRSP uses it for missing") for c in found]
    values[is_code] = np.nan
    return [f"{code:g} read as missing, as in CRSP" for code in found]
