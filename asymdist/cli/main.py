"""The entry point, which turns failures into one message and an exit status."""

import gc
import os
import re
import signal
import sys
from collections.abc import Sequence
from typing import Any

from asymdist.cli.cache import use_compilation_cache
from asymdist.errors import InputError
from asymdist.interrupts import wind_up


def run_program() -> int:
    """Run the command line as a process of its own, and return the exit status."""
    signal.signal(signal.SIGINT, _interrupted)
    use_compilation_cache()
    # The libraries hold millions of objects that are never garbage. Searching them, as they are
    # imported and again at the exit, would take a fifth of a short command's time.
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 1 if output fails, and 2 for bad input."""
    import typer  # these are slow to import, so Ctrl-C is set up first

    from asymdist.cli.commands import app
    from asymdist.cli.console import tell

    # Typer's versions differ in the name of the error that all misuses derive from.
    misuse: Any = [c for c in typer.BadParameter.__mro__ if hasattr(c, "format_message")][-1]
    try:
        # On Windows, Typer would otherwise take the expression d*x for a pattern of file names.
        status = app(
            args=arguments, prog_name="asymdist", standalone_mode=False, windows_expand_args=False
        )
        return int(status or 0)
    except InputError as error:
        tell(f"Error: {error}")
        return 2
    except misuse as error:
        message = error.format_message()
        stray_number = re.search(r"No such option: -[\d.]", message)
        hint = "Join a list with commas: --c-x=0,-5." if stray_number else "See asymdist --help."
        tell(f"Error: {message} ({hint})")
        return 2
    except OSError as error:  # standard output is full or closed
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        tell(f"Error: cannot write the output: {error.strerror}.")
        return 1


def _interrupted(*_: object) -> None:
    """Exit at once on Ctrl-C. A KeyboardInterrupt in JAX's native code can be lost, or crash it."""
    message = f"Interrupted. {wind_up()}".rstrip()
    show_cursor = b"\x1b[?25h\n" if os.isatty(2) else b""  # the progress bar hides it
    os.write(2, show_cursor + f"{message}\n".encode(errors="backslashreplace"))
    os._exit(130)
