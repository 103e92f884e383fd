"""The reference for the command line: a page for each command, from what ``--help`` prints."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from asymdist.cli.commands import app

COMMANDS: dict[str, Any] = get_command(app).commands


def pages() -> Iterator[tuple[str, str]]:
    """Each page's file and text."""
    for name, command in COMMANDS.items():
        about, _, example = inspect.cleandoc(command.help).partition("Example: ")
        panels: dict[str, list[str]] = {}
        for parameter in command.params:
            row = f"| {_typed(parameter)} | {_escaped(parameter.help)} |"
            panels.setdefault(parameter.rich_help_panel or "Arguments", []).append(row)
        arguments = (p.metavar for p in command.params if p.param_type_name == "argument")
        blocks = [
            f"# asymdist {name}",
            _escaped(about),
            f"Usage: `{' '.join(['asymdist', name, *arguments])} [OPTIONS]`",
            *[f"```sh\n{example}\n```"] * bool(example),
        ]
        for panel, rows in panels.items():
            blocks += [_heading(panel), "\n".join(["| Give | Meaning |", "|---|---|", *rows])]
        yield f"commands/{name}.md", "\n\n".join(blocks) + "\n"


def linked(page: str) -> str:
    """Markdown in which each command that a table names leads to its page."""
    return re.sub(r"(?<=\| )`asymdist ([\w-]+)`", r"[\g<0>](commands/\1.md)", page)


def _heading(panel: str) -> str:
    """A panel's title. A remark in brackets becomes a sentence under it."""
    title, _, remark = panel.removesuffix(")").partition(" (")
    return f"## {title}" + f"\n\n{remark[:1].upper()}{_escaped(remark[1:])}." * bool(remark)


def _typed(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`"
    flags = (*parameter.opts, *parameter.secondary_opts)
    return ", ".join(f"`{f'{flag} {parameter.metavar}'.rstrip()}`" for flag in flags)


def _escaped(text: str) -> str:
    """Plain text as Markdown. Flags become code, or their two hyphens would be set as a dash."""
    text = re.sub(r"[\\`*\[\]<>|$]", r"\\\g<0>", text.strip())
    return re.sub(r"--[a-z][\w-]*", r"`\g<0>`", text)
