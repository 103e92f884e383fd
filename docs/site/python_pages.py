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

PUBLIC = {name: getattr(asymdist, name) for name in asymdist.__all__ if name != "__version__"}
_OPAQUE = ("Functional", "StoredTable")  # they are only passed on


def page_of(name: str) -> str:
    """Functions and classes are kept apart, since ``limit`` and ``Limit`` may be one file name."""
    return f"python/{'classes' if inspect.isclass(PUBLIC[name]) else 'functions'}/{name}"


def pages() -> Iterator[tuple[str, str]]:
    """Each page's file and text."""
    for name, thing in PUBLIC.items():
        body = (_class if inspect.isclass(thing) else _function)(name, thing)
        yield f"{page_of(name)}.rst", f"{name}\n{'=' * len(name)}\n\n{body}\n"


def _function(name: str, function: Any) -> str:
    kind = function.__annotations__["return"]
    kind = getattr(kind, "__name__", kind)
    result = f"**Returns** {_link(kind)}.\n\n" if kind in PUBLIC else ""
    return f"{result}.. autofunction:: {function.__module__}.{name}"


def _class(name: str, kind: type) -> str:
    lines = [f".. autoclass:: {kind.__module__}.{name}"]
    if name != "Quadratic":  # the only one that users make themselves
        lines[0] += "()"
    if name in _OPAQUE:
        return lines[0]
    if members := _members(kind):
        lines += [f"   :members: {', '.join(members)}"]
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if shown := [f"``{field}``" for field in fields if not field.startswith("_")]:
        lines += ["", f"   :Fields: {', '.join(shown)}"]
    if issubclass(kind, Result):
        lines += [f"   :Each row: {_link(row)}"] if (row := _row(kind).__name__) in PUBLIC else []
        lines += ["   :Indexing: ``result[name]`` is a row; see :doc:`/docs/python`."]
    return "\n".join(lines)


def _members(kind: type) -> list[str]:
    """Our own methods and properties, but for class methods, which only build results."""
    ours = (base for base in reversed(kind.__mro__) if base.__module__.startswith("asymdist"))
    found = {name: value for base in ours for name, value in vars(base).items()}
    members = {
        name
        for name, value in found.items()
        if not name.startswith("_")
        if inspect.isfunction(value) or isinstance(value, property) or hasattr(value, "func")
    }
    return sorted(members - _idle(kind)) if issubclass(kind, Result) else sorted(members)


def _idle(kind: type[Result[Any]]) -> set[str]:
    """What a result inherits but has nothing to show for, and the data behind its picture."""
    fields = _row(kind).__dataclass_fields__
    idle = {
        "pvalues": kind.pvalues is Result.pvalues and "pvalue" not in fields,
        "critical_values": kind.critical_values is Result.critical_values
        and "critical_value" not in fields,
        "plot": kind._figure is Result._figure,
        "charts": True,
    }
    return {name for name in idle if idle[name]}


def _row(kind: type) -> Any:
    """The class of a result's rows."""
    if kind is asymdist.CriticalTable:  # it inherits a table of plainer rows
        return asymdist.CriticalRow
    return next(row for base in kind.__orig_bases__ for row in typing.get_args(base))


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
