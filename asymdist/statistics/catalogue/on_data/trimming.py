"""The rows that a trimming stands for."""

import math

from asymdist.errors import InputError


def trimmed_rows(nobs: int, trim: float, least: int) -> int:
    """floor(trim nobs), guarded against rounding. Fewer rows than ``least`` are refused."""
    rows = math.floor(round(float(trim) * nobs, 9))
    if rows < least:
        raise InputError(
            f"Too few rows: trim = {trim:g} of nobs = {nobs} is {rows}, and the shortest "
            f"regression needs {least}. Use a larger trim or a longer sample."
        )
    return rows
