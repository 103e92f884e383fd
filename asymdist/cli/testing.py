"""The calls of the commands on data: read the files, test, and say what was inferred."""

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


def examine_files(progress: Progress | None, **flags: Any) -> Constancy:
    """Run ``test`` on files. The options are checked before any file is read."""
    battery = Battery.of(**flags)
    return _told(examine_dataset(_read(load_dataset, **flags), battery, progress))


def predict_files(progress: Progress | None, **flags: Any) -> Predictability:
    """Run ``predictability`` on files, once its options are checked."""
    options = IvxOptions.read(flags)
    return _told(predict_datasets(_read(load_datasets, **flags), options, progress))


def analyze_files(progress: Progress | None, **flags: Any) -> Analysis:
    """Run ``analyze`` on files, once its options are checked."""
    options = read_options(flags)
    return _told(analyze_datasets(_read(load_datasets, **flags), options, progress))


def _read(load: Callable[..., _Data], preset: str | None = None, **flags: Any) -> _Data:
    return forward(load, flags, preset=named_preset(preset))


def _told(result: _Result) -> _Result:
    for line in result.inferred:
        tell(line)
    return result
