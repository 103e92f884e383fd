"""The README's three ways in, from a copy that was installed outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest
from manual import README, ROOT, blocks, is_printed

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]  # the libraries are at hand


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    output(*PIP, "wheel", *ALONE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """Of a new repository, so that it holds what is not yet committed, and nothing ignored."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", "--git-dir", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    output(*git, "init", "--bare")
    for action in (["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
        output(*git, "--work-tree", ROOT, *action, cwd=ROOT)
    return f"git+{folder.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_three_ways_in_work_as_printed(source, tmp_path):
    target = tmp_path / "installed"
    output(*PIP, "install", *ALONE, "--target", target, source(tmp_path / "source"))
    env = {"PYTHONPATH": str(target), "PATH": f"{target / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    there = {"cwd": tmp_path, "env": os.environ | env | {"PYTHONUTF8": "1"}}
    home = output(sys.executable, "-c", "import asymdist; print(asymdist.__file__)", **there)
    assert home.startswith(str(target))

    found = blocks(README)
    ways = [(*found[k - 1], shown) for k, (kind, shown) in enumerate(found) if kind == "text"]
    assert len(ways) == 3
    for kind, code, shown in ways:
        printed = output(sys.executable if kind == "python" else "sh", "-c", code, **there)
        assert is_printed(shown, printed), printed
