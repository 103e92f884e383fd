"""The examples of the README and the manual, and the notebooks."""

import io
import re
import runpy
import shlex
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import asymdist

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FEW_PATHS = 4096


@pytest.mark.filterwarnings("ignore::asymdist.AsymdistWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, cli, monkeypatch, tmp_path):
    """With fewer paths and samples than the default. Any output shown must be what was printed."""
    monkeypatch.setattr("asymdist.simulation.settings.DEFAULT_REPS", FEW_PATHS)
    monkeypatch.setattr("asymdist.experiments.study.DEFAULT_SAMPLES", 200)
    printed = ""
    for kind, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if kind == "python":
            named = re.match(r"# (\w+\.py)\n", code)
            (script := tmp_path / (named[1] if named else "example.py")).write_text(code)
            runpy.run_path(str(script))
        elif kind == "text":
            assert set(code.splitlines()) <= set(printed.splitlines())
        for line in code.splitlines() if kind == "sh" else ():
            for command in line.split(" | ") if line.startswith("asymdist") else ():
                monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(printed.encode())))
                status, printed, errors = cli("", *shlex.split(command, comments=True)[1:])
                assert status == 0, (command, errors)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            bare = (re.sub(r"[^\w -]", "", heading.lower()) for heading in headings)
            assert anchor in [heading.replace(" ", "-") for heading in bare]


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
    assert all(saved)
    assert all(then <= now for then, now in zip(saved, kinds(book), strict=True))


def test_every_public_name_exists_and_the_citation_has_this_version():
    assert all(getattr(asymdist, name) for name in asymdist.__all__)
    assert f"version: {asymdist.__version__}\n" in (ROOT / "CITATION.cff").read_text()
