"""The entry point, which turns failures into one message and an exit status."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

import typer

from asymdist.cli.commands import app
from asymdist.cli.console import tell
from asymdist.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 2 for bad input and 130 for Ctrl-C."""
    try:
        status = app(args=arguments, prog_name="asymdist", standalone_mode=False)
    except InputError as error:
        tell(f"Error: {error}")
        return 2
    except typer.TyperException as error:
        tell(f"Error: {error.format_message()} (See asymdist --help.)")
        return 2
    except OSError as error:  # standard output is full or closed
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        tell(f"Error: cannot write the output: {error.strerror}.")
        return 1
    if status == 130:
        tell("Interrupted.")
    return int(status or 0)
