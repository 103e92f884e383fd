"""Build the manual in build/site. Any warning fails it: a dead link, say, or an unlisted page.

The pages are copied to build/manual in the repository's own layout, so that their links hold both
there and here. The README's table of pages gives the menu.
"""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import command_pages
import python_pages
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PAGES, SITE = ROOT / "build" / "manual", ROOT / "build" / "site"
COPIED = ("docs/*.md", "docs/*.png", "notebooks/*.ipynb", "tables/printable.*", "CITATION.cff")


def menu(files: Iterable[str], caption: str | None = None) -> str:
    """Entries in the sidebar."""
    lines = ["```{toctree}", ":hidden:", *[f":caption: {caption}"] * bool(caption), "", *files]
    return "\n" + "\n".join(lines) + "\n```\n"


def front_page() -> str:
    """The README, with a menu for each row of its last table."""
    text = (ROOT / "README.md").read_text("utf-8")
    for part, links in re.findall(r"^\| \*\*(.+)\*\* \|(.+)", text, re.M):
        text += menu(map("{0[0]} <{0[1]}>".format, re.findall(r"\[(.+?)\]\((.+?)\)", links)), part)
    return text


def gather() -> None:
    """Copy the written pages, and add the generated ones."""
    for source in (path for pattern in COPIED for path in ROOT.glob(pattern)):
        _write(source.relative_to(ROOT), source.read_bytes())
    names, commands = dict(python_pages.pages()), dict(command_pages.pages())
    texts = {f"docs/{file}": text for file, text in (names | commands).items()}
    texts |= {
        "index.md": front_page(),
        "tables/printable.md": "# Printable tables\n\n" + _read("tables/printable.md"),
        "docs/commands.md": command_pages.linked(_read("docs/commands.md")) + menu(commands),
        "docs/python.md": _read("docs/python.md")
        + python_pages.listing()
        + menu(sorted(names, key=lambda file: ("classes" in file, file))),
    }
    for file, text in texts.items():
        _write(file, text.encode())


def _read(file: str) -> str:
    return (ROOT / file).read_text("utf-8")


def _write(file: str | Path, content: bytes) -> None:
    (PAGES / file).parent.mkdir(parents=True, exist_ok=True)
    (PAGES / file).write_bytes(content)


def build() -> int:
    """Start afresh, since Sphinx warns only of the pages that it reads again."""
    for folder in (PAGES, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    gather()
    options = [
        "--fail-on-warning",
        "--quiet",
        "--conf-dir",
        HERE,
        "--doctree-dir",
        PAGES / ".trees",
    ]
    status = build_main([*map(str, [*options, PAGES, SITE])])
    if not status:
        print(f"Open {SITE.relative_to(ROOT) / 'index.html'} in a browser.")
    return status


if __name__ == "__main__":
    raise SystemExit(build())
