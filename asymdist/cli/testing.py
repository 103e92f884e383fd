"""The calls of the commands on data: read the files, test, and say what was inferred."""

import dataclasses
import re
from collections.abc import Callable
from typing import Any, TypeVar

from asymdist.arguments import forward
from asymdist.cli.console import tell
from asymdist.files.load import load_dataset, load_datasets, named_preset
from asymdist.inference.analysis import analyze_datasets, read_options
from asymdist.inference.battery import Battery
from asymdist.inference.constancy import Constancy, examine_dataset
from asymdist.inference.options import IvxOptions
from asymdist.inference.predictability import predict_datasets
from asymdist.inference.report.analysis import Analysis
from asymdist.inference.report.predictability import Predictability
from asymdist.progress import Progress

_Data = TypeVar("_Data")
_Result = TypeVar("_Result", Analysis, Constancy, Predictability)
_LOOKS_BACK = re.compile(r"\b(lag|diff) ?\(", re.IGNORECASE)
_EXCLUDED_TOO_LATE = (
    "lag() and diff() are computed before --exclude acts, so they carry an excluded date's value "
    "into later dates. To keep it out, also exclude as many later periods as they look back."
)


def examine_files(progress: Progress | None, **flags: Any) -> Constancy:
    """Run ``test`` on files. The options are checked before any file is read."""
    battery = Battery.of(**flags)
    return _told(examine_dataset(_read(load_dataset, **flags), battery, progress))


def predict_files(progress: Progress | None, **flags: Any) -> Predictability:
    """Run ``predictability`` on files, once its options are checked."""
    options = IvxOptions.read(flags)
    result = predict_datasets(_read(load_datasets, **flags), options, progress)
    return _told(_noting_leaks(result, flags))


def analyze_files(progress: Progress | None, **flags: Any) -> Analysis:
    """Run ``analyze`` on files, once its options are checked."""
    options = read_options(flags)
    result = analyze_datasets(_read(load_datasets, **flags), options, progress)
    return _told(_noting_leaks(result, flags))


def _read(load: Callable[..., _Data], preset: str | None = None, **flags: Any) -> _Data:
    return forward(load, flags, preset=named_preset(preset))


def _noting_leaks(result: _Result, flags: dict[str, Any]) -> _Result:
    """Add a notice if an expression can reach back to an excluded date."""
    series = str([flags.get(name) for name in ("y", "x", "control")])
    if flags.get("exclude") and _LOOKS_BACK.search(series):
        return dataclasses.replace(result, notices=(*result.notices, _EXCLUDED_TOO_LATE))
    return result


def _told(result: _Result) -> _Result:
    for line in result.inferred:
        tell(line)
    return result
