"""Whole commands, with their kernels cached, against release 0.2.0.

Run in a git checkout, on an idle machine: python benchmarks/commands.py [GOYAL'S FILE]
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import misses, seconds

RELEASE, ROOT = "a38b739", Path(__file__).parents[1]
LINES = [
    "power lm wald --c-x -5 --nobs 500",
    "validity lm --rho-xy -0.6",
    "montecarlo --dgp 1 --nobs 500 --method subsampling",
]


def run(checkout: Path, cache: str, *arguments: str) -> None:
    """One command of one checkout."""
    variables = os.environ | {"PYTHONPATH": str(checkout), "JAX_COMPILATION_CACHE_DIR": cache}
    variables["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0.05"
    command = [sys.executable, "-m", "asymdist", *arguments]
    subprocess.run(command, cwd=checkout, env=variables, check=True, capture_output=True)


def main(goyal: list[str]) -> int:
    """The status is 1 if a target is missed."""
    data = [os.path.abspath(path) for path in goyal] + ["--preset", "goyal"]
    if not goyal:
        print("Skipped test and analyze: give Goyal's file.")
    missed = False
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as cache:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", old], input=archive.stdout, check=True)
        for line in [*map(str.split, LINES), *[["test", *data]] * bool(goyal)]:
            both = [partial(run, checkout, cache, *line) for checkout in (Path(old), ROOT)]
            both += [partial(run, ROOT, cache, "analyze", *data)] * (line[0] == "test")
            seconds(*both, rounds=1)
            then, now, *analysis = seconds(*both, rounds=2)
            missed |= misses(line[0], then / now, 2, [f"{then:.1f} s then, {now:.1f} s now"])
            for own in analysis:
                missed |= misses("test then / analyze", then / own, 0.5, [f"{own:.1f} s"])
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:2]))
