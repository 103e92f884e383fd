"""Running a public function for the command line: checks first, then progress, then output."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, cast

from asymdist.display.formats import plot_format, text_format
from asymdist.display.report import printable
from asymdist.display.result import Result
from asymdist.errors import AsymdistWarning, InputError
from asymdist.files.output import check_writable


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were typed. The rest take the function's own defaults."""
    return {name: value for name, value in flags.items() if value not in (None, (), [])}


def run(function: Callable[..., Result[Any]], flags: Mapping[str, Any]) -> None:
    """Call ``function`` with the flags and deliver its result, never overwriting an input file."""
    arguments = given(flags)
    out, plot = arguments.pop("out", None), arguments.pop("plot", None)
    slopes = arguments.pop("slope_paths", None)
    for path in (path for path in (out, slopes) if path is not None):
        check_writable(path)
    format = text_format(arguments.pop("format", None), out)
    if plot is not None:
        check_writable(plot)
        plot_format(plot)
    inputs = [*arguments.get("paths", ()), *filter(None, [arguments.get("table")])]
    outputs = {
        "--checkpoint": arguments.get("checkpoint"),
        "--out": out,
        "--plot": plot,
        "--paths": slopes,
    }
    taken = {os.path.realpath(os.path.expanduser(path)): "an input" for path in inputs}
    for flag, path in given(outputs).items():
        user = taken.setdefault(os.path.realpath(os.path.expanduser(path)), flag)
        if user != flag:
            raise InputError(f"{flag} names the same file as {user}; give it a name of its own.")

    result = call(function, arguments)
    deliver(result, format, out)
    if slopes is not None:
        cast(Any, result).save_paths(slopes)
        tell(f"Wrote {slopes}")
    if plot is not None:
        result.plot(plot)
        tell(f"Wrote {plot}")


def call(function: Callable[..., Result[Any]], arguments: Mapping[str, Any]) -> Result[Any]:
    """Call ``function``, showing its progress."""
    with progress_bar() as progress, _logged(), warnings.catch_warnings():
        warnings.simplefilter("ignore", AsymdistWarning)  # ``deliver`` prints them
        return function(**arguments, progress=progress)


def deliver(result: Result[Any], format: str = "table", out: str | None = None) -> None:
    """Print the notices, and print or save the result."""
    # A notice that the printed table contains need not stand above the table too.
    is_printed = out is None and format == "table"
    shown = " ".join(str(result).split()) if is_printed and result.notices else ""
    for notice in result.notices:
        if notice not in shown:
            tell(f"Notice: {notice}")
    if out is not None:
        try:
            result.save(out, format)
        except InputError as error:
            # The path was fine before the run. Do not lose the run's numbers with it.
            print_out(result.to_text(format))
            raise InputError(f"{error} The result went to standard output instead.") from error
        tell(f"Wrote {out}")
    else:
        print_out(result.to_text(format))


def tell(message: str) -> None:
    """Print a line on standard error."""
    print(printable(message), file=sys.stderr)


def print_out(text: str) -> None:
    """Print on standard output, spelling out any character that the stream's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    text = text if "±".encode(encoding, "ignore") else text.replace("±", "+-")
    sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
    sys.stdout.flush()


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextlib.contextmanager
def _logged() -> Iterator[None]:
    """Print what the package logs during a run, such as the time that is left."""
    logger, handler = logging.getLogger("asymdist"), _StderrHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float], None] | None]:
    """A progress bar on standard error that vanishes at the end; ``None`` without a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Working", total=1)
        yield lambda share: bar.update(task, completed=share)
