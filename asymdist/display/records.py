"""Rows as CSV and JSON, at full precision."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from asymdist.display.report import printable


def to_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV text of a header and the rows, and nothing else. ``None`` is an empty field."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_field, row) for row in rows)
    return text.getvalue()


def _field(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    # A spreadsheet would run such text as a formula; the apostrophe marks it as text.
    return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(value)


def to_json(document: dict[str, Any]) -> str:
    """A document as strict JSON, in which infinities become the strings "inf" and "-inf"."""
    return json.dumps(_finite(document), indent=2, allow_nan=False) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
