"""The ``test`` command's call: read the files, say what was inferred, and test."""

from __future__ import annotations

import inspect
from typing import Any

from asymdist.arguments import choice
from asymdist.cli.console import tell
from asymdist.files.load import load_dataset
from asymdist.inference.constancy import Constancy, examine_dataset
from asymdist.inference.plan import Plan
from asymdist.inference.presets import PRESETS
from asymdist.simulation.engine import Progress


def examine_files(progress: Progress | None, preset: str | None = None, **flags: Any) -> Constancy:
    """Flags that ``Plan`` takes go to it, and the rest to the reader."""
    options = [name for name in inspect.signature(Plan.of).parameters if name in flags]
    plan = Plan.of(**{name: flags.pop(name) for name in options})
    chosen = None if preset is None else PRESETS[choice("preset", preset, PRESETS)]
    result = examine_dataset(load_dataset(preset=chosen, **flags), plan, progress)
    for line in result.inferred:
        tell(line)
    return result
