"""The ``test`` command's call: read the files, say what was inferred, and test."""

from typing import Any

from asymdist.arguments import choice, forward
from asymdist.cli.console import tell
from asymdist.files.load import load_dataset
from asymdist.inference.battery import Battery
from asymdist.inference.constancy import Constancy, examine_dataset
from asymdist.inference.goyal import PRESETS
from asymdist.progress import Progress


def examine_files(progress: Progress | None, preset: str | None = None, **flags: Any) -> Constancy:
    """Flags that ``Battery`` takes go to it, and the rest to the reader."""
    battery = Battery.of(**flags)
    chosen = None if preset is None else PRESETS[choice("preset", preset, PRESETS)]
    result = examine_dataset(forward(load_dataset, flags, preset=chosen), battery, progress)
    for line in result.inferred:
        tell(line)
    return result
