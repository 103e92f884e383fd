"""The reference for Python: a page for each public name, which autodoc fills from the code."""

import dataclasses
import inspect
import re
import typing
from collections.abc import Iterator
from typing import Any

from sphinx.application import Sphinx

import asymdist
from asymdist.display.result import Result
from asymdist.lookup.listing import laws

# asymdist.laws is a folder that can be called, so its function is named directly.
PUBLIC = {name: getattr(asymdist, name) for name in asymdist.__all__ if name != "__version__"}
PUBLIC["laws"] = laws
_OPAQUE = ("Functional", "StoredTable")  # they are only passed on


def page_of(name: str) -> str:
    """Functions and classes are kept apart, since ``limit`` and ``Limit`` may be one file name."""
    return f"python/{'classes' if inspect.isclass(PUBLIC[name]) else 'functions'}/{name}"


def pages() -> Iterator[tuple[str, str]]:
    """Each page's file and text."""
    for name, thing in PUBLIC.items():
        target = f"{thing.__module__}.{name}"
        body = _class(name, thing) if inspect.isclass(thing) else f".. autofunction:: {target}"
        yield f"{page_of(name)}.rst", f"{name}\n{'=' * len(name)}\n\n{body}\n"


def _class(name: str, kind: type) -> str:
    lines = [f".. autoclass:: {kind.__module__}.{name}"]
    if name != "Quadratic":  # the only one that users make themselves
        lines[0] += "()"
    if name in _OPAQUE:
        return lines[0]
    if members := _members(kind):
        lines += [f"   :members: {', '.join(members)}", "   :inherited-members:"]
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if shown := [f"``{field}``" for field in fields if not field.startswith("_")]:
        lines += ["", f"   :Fields: {', '.join(shown)}"]
    if issubclass(kind, Result):
        lines += [f"   :Each row: {_link(row)}" for row in _rows(kind)]
    return "\n".join(lines)


def _members(kind: type) -> list[str]:
    """Our own methods and properties. Class methods only serve to build results."""
    ours = (base for base in reversed(kind.__mro__) if base.__module__.startswith("asymdist"))
    found = {name: value for base in ours for name, value in vars(base).items()}
    return [
        name
        for name, value in found.items()
        if not name.startswith("_") and not isinstance(value, classmethod)
        if inspect.isfunction(value) or isinstance(value, property) or hasattr(value, "func")
    ]


def _rows(kind: type) -> list[str]:
    bases = vars(kind).get("__orig_bases__", ())
    names = (row.__name__ for base in bases for row in typing.get_args(base))
    return [name for name in names if name in PUBLIC]


def _link(name: str) -> str:
    return f":doc:`/docs/{page_of(name)}`"


def listing() -> str:
    """Markdown tables of all the names, with the first paragraph of each docstring."""
    text = ""
    for title, classes in (("Functions", False), ("Classes", True)):
        text += f"\n## {title}\n\n| Name | Summary |\n|---|---|\n"
        for name in sorted(PUBLIC, key=str.lower):
            if inspect.isclass(PUBLIC[name]) == classes:
                summary = " ".join(inspect.getdoc(PUBLIC[name]).split("\n\n")[0].split())
                text += f"| [`{name}`]({page_of(name)}.rst) | {summary} |\n"
    return text


def _link_names(_: Sphinx, __: str, owner: str, ___: Any, ____: Any, lines: list[str]) -> None:
    """Turn the public names in a docstring into links, unless they are its own attributes."""
    name = owner.rpartition(".")[2]
    own = {name, *dir(PUBLIC.get(name)), *getattr(PUBLIC.get(name), "__dataclass_fields__", ())}
    names = re.compile(f"``({'|'.join(PUBLIC.keys() - own)})``")
    lines[:] = [names.sub(lambda found: _link(found[1]), line) for line in lines]


def setup(app: Sphinx) -> None:
    """As an extension, it adds those links."""
    app.connect("autodoc-process-docstring", _link_names)
