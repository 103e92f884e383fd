"""The values that the catalogue's parameters may take."""

from collections.abc import Callable
from typing import Any

from asymdist.errors import InputError

_MOST_COMPUTED = 1000  # dimensions of a law that needs no paths


def dim(dim: Any, most: int = _MOST_COMPUTED, **others: Any) -> None:
    """Refuse a dimension that is not a whole number from 1 to ``most``."""
    if dim not in range(1, most + 1):
        raise InputError(f"dim must be a whole number from 1 to {most}")


def trim(below: float, most_dim: int = _MOST_COMPUTED) -> Callable[..., None]:
    """A check of the trimming, and of any dimension."""

    def check(trim: float, **others: Any) -> None:
        dim(others.get("dim", 1), most_dim)
        if not 0 < trim < below:
            raise InputError(f"trim must lie strictly between 0 and {below:g}")

    return check
