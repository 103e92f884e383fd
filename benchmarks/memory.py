"""The time and peak memory of a command, in a process of its own. It needs Linux or macOS."""

from __future__ import annotations

import os
import subprocess
import sys
import time


def measure(*arguments: str) -> tuple[float, float]:
    """Run a command of asymdist. Return its seconds, and its largest resident size in MiB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "asymdist", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"asymdist {' '.join(arguments)} failed.")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return time.perf_counter() - start, usage.ru_maxrss / unit
