"""Turn what users pass, as Python values or as command-line text, into checked values."""

import contextlib
import difflib
import inspect
import math
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from asymdist.errors import InputError

Numbers: TypeAlias = float | str | Iterable[float | str]
Names: TypeAlias = str | Iterable[str]
Arguments: TypeAlias = Mapping[str, Any]  # of a public function, by name
_Result = TypeVar("_Result")

MAX_VALUES = 10_000

# Minus signs, dashes and the infinity sign, as they come when pasted from a paper.
_PASTED = str.maketrans(
    {**dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-"), "\u221e": "inf"}
)


def forward(function: Callable[..., _Result], arguments: Arguments, **more: Any) -> _Result:
    """Call a function with those of the arguments that it names."""
    names = inspect.signature(function).parameters
    return function(**{name: arguments[name] for name in names if name in arguments} | more)


class Usual(str):
    """A default that can be told from the same word as a user gives it."""


class _UsualNumber(int):
    """A default that can be told from the same number as a user gives it."""


ZERO: int = _UsualNumber(0)
ONE: int = _UsualNumber(1)


def omitted(value: Any) -> bool:
    """Whether an argument is a ``Usual`` word, ``ZERO`` or ``ONE``, and so was left out."""
    return isinstance(value, Usual | _UsualNumber)


def stated(value: Any, default: Any) -> bool:
    """Whether an argument was given. The command line's are text, so even a default counts."""
    unchanged = type(value) in (int, _UsualNumber, float, bool, str) and value == default
    return value is not default and (isinstance(default, Usual) or not unchanged)


def idle(names: Sequence[str], reason: str) -> list[str]:
    """The notice, if there are any, about options that were given and cannot act."""
    verb = "have" if len(names) > 1 else "has"
    return [f"{', '.join(names)} {verb} no effect here, since {reason}."] * bool(names)


def level_queries(levels: Iterable[float]) -> list[str]:
    """A notice about any level that looks like a confidence level."""
    return [
        f"level = {level:g} is the chance of rejecting a true null. Did you mean "
        f"{complement(level):g}?"
        for level in levels
        if level > 0.5
    ]


def number_list(name: str, given: Numbers) -> tuple[float, ...]:
    """Read numbers, comma lists and ranges, keeping the first of any repeats.

    A range is ``start:stop:step`` with both ends included. ``5%`` is 0.05.
    """
    values: dict[float, None] = {}
    for item in items(name, given):
        is_range = isinstance(item, str) and ":" in item
        for value in _range(name, item) if is_range else [_decimal(name, item)]:
            values[float(value) + 0.0] = None  # adding 0.0 turns -0.0 into 0.0
        if len(values) > MAX_VALUES:
            raise _too_many(name)
    return tuple(values)


def number(name: str, given: float | str) -> float:
    """Read exactly one number."""
    values = number_list(name, given)
    if len(values) > 1:
        raise InputError(f"{name} takes one number here, but got {len(values)}.")
    return values[0]


def probability_list(name: str, given: Numbers) -> tuple[float, ...]:
    """Read numbers that lie strictly between 0 and 1."""
    values = number_list(name, given)
    for value in values:
        if not 0 < value < 1:
            hint = f" For a percentage, write {value:g}%." if 1 <= value < 100 else ""
            raise InputError(f"{name} must lie strictly between 0 and 1, but got {value:g}.{hint}")
        if complement(value) == 1:
            raise InputError(f"{name} = {value:g} is too close to 0; use 1e-16 or more.")
    return values


def complement(probability: float) -> float:
    """Return 1 - probability in decimal arithmetic, so that 0.07 gives 0.93 exactly."""
    return float(1 - Decimal(repr(probability)))


def share_of(count: int, level: float) -> int:
    """floor(level count), with the level as it was written."""
    return math.floor(Fraction(repr(level)) * count)


def whole_number(name: str, given: float | str, lowest: int, highest: int) -> int:
    """Read an integer within limits. ``1e6``, ``1_000`` and ``20,000`` are integers."""
    grouped = isinstance(given, str) and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", given)
    value = _decimal(name, str(given).replace(",", "") if grouped else given)
    if not lowest <= value <= highest or value != value.to_integral_value():
        raise InputError(
            f"{name} must be a whole number from {lowest:,} to {highest:,}, but got {given}."
        )
    return int(value)


def switch(name: str, given: Any) -> bool:
    """Read True or False."""
    if given not in (True, False):
        raise InputError(f"{name} must be True or False, but got {given!r}.")
    return bool(given)


def choice(name: str, given: str, accepted: Iterable[str]) -> str:
    """Match a name in any letter case, or suggest the nearest one."""
    options = list(accepted)
    spelling = str(given).translate(_PASTED).strip().lower().replace("_", "-")
    if spelling in options:
        return spelling
    raise InputError(f"Unknown {name} {given!r}.{suggestion(spelling, options)}")


def suggestion(given: str, options: list[str]) -> str:
    """Sentences that name the nearest option, and then all."""
    nearest = difflib.get_close_matches(given, options, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return f"{hint} Choose from {', '.join(options)}."


def choice_list(name: str, given: Names, accepted: Iterable[str]) -> tuple[str, ...]:
    """Match each name of a list, keeping the first of any repeats."""
    options = list(accepted)
    return tuple(dict.fromkeys(choice(name, item, options) for item in items(name, given)))


def items(name: str, given: Any) -> Iterator[Any]:
    """The entries of a value, a sequence or a comma list."""
    is_scalar = isinstance(given, str | bytes) or getattr(given, "ndim", None) == 0
    entries = given if isinstance(given, Iterable) and not is_scalar else [given]
    count = 0
    for count, entry in enumerate(entries, start=1):
        if count > MAX_VALUES:
            raise _too_many(name)
        yield from entry.split(",") if isinstance(entry, str) else [entry]
    if count == 0:
        raise InputError(f"{name} is empty; give at least one value.")


def _decimal(name: str, given: Any) -> Decimal:
    if getattr(given, "ndim", None) == 0 and hasattr(given, "__array__"):
        with contextlib.suppress(TypeError):  # a JAX key is no number, as is said below
            given = given.__array__()[()]
    if isinstance(given, bool) or not isinstance(given, str | numbers.Real | Decimal):
        raise InputError(f"{name} must be a number, but got {given!r}.")
    # Going through text reads the float32 nearest to 0.3 as 0.3.
    text = str(given).translate(_PASTED).strip()
    try:
        value = Decimal(text.removesuffix("%"))
    except InvalidOperation:
        raise InputError(f"{name} must be a number, but got {given!r}.") from None
    if value.is_nan():
        raise InputError(f"{name} is NaN; give a number.")
    if value.is_finite() and value and not 0 < abs(float(value)) < math.inf:
        raise InputError(f"{name} = {text} is beyond the range of floating-point numbers.")
    return value / 100 if text.endswith("%") else value


def _range(name: str, text: str) -> list[Decimal]:
    form = "Write start:stop:step, as in 0:-50:2.5."
    fields = [_decimal(name, field) for field in text.split(":")]
    if len(fields) > 3 or not all(field.is_finite() for field in fields):
        raise InputError(f"{name} has the range {text!r}, which needs three finite numbers. {form}")
    start, stop, step = (*fields, Decimal(1))[:3]
    span, step = abs(stop - start), abs(step)
    if step == 0 or 0 < span < step:
        raise InputError(f"{name} has the range {text!r}, whose step {step} does not fit. {form}")
    if span > step * MAX_VALUES:
        raise _too_many(name)
    return [start + k * step.copy_sign(stop - start) for k in range(int(span / step) + 1)]


def listed(names: Sequence[str], conjunction: str) -> str:
    """Join names with a conjunction, as in ``a, b and c``."""
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _too_many(name: str) -> InputError:
    return InputError(f"{name} has more than {MAX_VALUES:,} values; use a coarser grid.")
