"""The examples of the README, the manual and the commands' help, and the notebooks."""

import io
import os
import re
import runpy
import shlex
import signal
import socket
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from manual import FENCE, PAGES, README, ROOT, blocks, furnish, is_printed
from nbclient import NotebookClient
from typer.main import get_command

import asymdist
from asymdist.cli.commands import app

FEW_PATHS, FEW_SAMPLES = 4096, 200
SLOW_PAGES = (
    "replication.md",
    "power.md",
    "functionals.md",
    "finite-samples.md",
    "testing.md",
    "convergence.md",
    "nuisance.md",
    "subsampling.md",
)
COMMANDS = get_command(app).commands


@pytest.fixture
def typed(cli, monkeypatch):
    """Run a line of commands and pipes, with fewer paths and samples. Return what it printed."""
    monkeypatch.setattr("asymdist.simulation.settings.DEFAULT_REPS", FEW_PATHS)
    monkeypatch.setattr("asymdist.experiments.study.DEFAULT_SAMPLES", FEW_SAMPLES)

    def run(line):
        printed = ""
        for command in line.split(" | "):
            program, *arguments = shlex.split(command, comments=True)
            if program == "make":
                assert f"\nmake {arguments[0]}\n" in (ROOT / ".ci" / "run").read_text()
                continue
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(printed.encode())))
            status, printed, errors = cli("", *arguments)
            assert (program, status) == ("asymdist", 0), (command, errors)
        return printed

    return run


@pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW_PAGES))
        for page in PAGES
        if any(kind in ("sh", "python") for kind, _ in blocks(page))
    ],
)
def test_examples_run_and_print_what_is_shown(page, typed, capsys, tmp_path):
    furnish(tmp_path, page.read_text("utf-8"))
    printed = ""
    for kind, code in blocks(page):
        if kind == "python":
            named = re.match(r"# (\w+\.py)\n", code)
            (script := tmp_path / (named[1] if named else "example.py")).write_text(code, "utf-8")
            runpy.run_path(str(script))
            printed = capsys.readouterr().out
        elif kind == "sh":
            printed = "".join(map(typed, code.splitlines()))
        elif kind == "text":
            assert is_printed(code, printed), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_example_escapes_the_tests(page):
    """Scripts for a cluster are run below, and new parts of the package by test_layout.py."""
    elsewhere = {"long-runs.md": "bash", "development.md": "py"}.get(page.name)
    assert {kind for kind, _ in blocks(page)} <= {"sh", "python", "text", "math", elsewhere}
    assert not re.findall(r"^(?: {4}|\t).*", FENCE.sub("", page.read_text("utf-8")), re.M)


def test_shown_output_is_held_to_its_errors_and_its_words():
    assert is_printed("lm  1.00 ±0.01  stored", "title\nlm 1.03 ±0.01 stored")
    assert not is_printed("lm  1.00 ±0.01  stored", "lm 1.06 ±0.01 stored")
    assert not is_printed("lm  0.56  1.00 ±0.01", "lm  0.57  1.00 ±0.01")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in COMMANDS if "Example: " in COMMANDS[name].help])
def test_the_examples_in_the_help_run(name, typed):
    assert typed(COMMANDS[name].help.partition("Example: ")[2].strip())


def test_the_table_of_commands_is_whole():
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    assert set(re.findall(r"^\| `asymdist ([\w-]+)`", page, re.M)) == set(COMMANDS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "script",
    [code for kind, code in blocks(ROOT / "docs" / "long-runs.md") if kind == "bash"],
    ids=["one machine", "slurm"],
)
def test_the_scripts_for_a_cluster_run_on_this_machine(script, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    script = script.replace("8786", port).replace("--tol 0.01%", "--tol 2% --c-x -5")
    script = script.replace("dask scheduler", "dask scheduler --host 127.0.0.1 --no-dashboard")
    stand_ins = 'srun() { "$@"; }; hostname() { echo 127.0.0.1; }; SLURM_CPUS_PER_TASK=1\n'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command, env = ["bash", "-c", stand_ins + script], os.environ | {"PATH": path}
    with subprocess.Popen(command, cwd=tmp_path, env=env, start_new_session=True) as shell:
        try:
            assert shell.wait(300) == 0
        finally:
            os.killpg(shell.pid, signal.SIGKILL)
    found, stored = pd.read_csv(tmp_path / "sum.csv"), asymdist.critical_value("sum", c_x=-5)
    assert ((found["quantile"] - stored.to_frame()["quantile"]).abs() < 5 * found.se + 0.01).all()


@pytest.mark.slow
def test_the_demo_shows_the_readmes_three_ways_in(typed):
    printed = typed("asymdist demo")
    for kind, code in blocks(README):
        if kind in ("python", "text") or code.startswith("asymdist"):
            assert is_printed(code, printed), code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            bare = (re.sub(r"[^\w -]", "", heading.lower()) for heading in headings)
            assert anchor in [heading.replace(" ", "-") for heading in bare]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_run_and_were_saved_with_their_output(path, tmp_path):
    def kinds(book):
        cells = (cell for cell in book.cells if cell.cell_type == "code")
        return [
            {key for out in cell.outputs for key in out.get("data", ["text"])} for cell in cells
        ]

    book = nbformat.read(path, as_version=4)
    saved = kinds(book)
    NotebookClient(book, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(
        then <= now and bool(then) == bool(now)
        for then, now in zip(saved, kinds(book), strict=True)
    )


def test_every_public_name_exists_and_the_citation_has_this_version():
    assert all(getattr(asymdist, name) for name in asymdist.__all__)
    assert f"version: {asymdist.__version__}\n" in (ROOT / "CITATION.cff").read_text()
