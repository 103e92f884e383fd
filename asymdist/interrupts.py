"""What must be done when the command line exits at once on Ctrl-C, without unwinding."""

import contextlib
from collections.abc import Callable, Iterator

_PENDING: list[Callable[[], str | None]] = []


@contextlib.contextmanager
def on_interrupt(action: Callable[[], str | None]) -> Iterator[None]:
    """Register an action for Ctrl-C during a block. The action may return words for the user."""
    _PENDING.append(action)
    try:
        yield
    finally:
        _PENDING.remove(action)


def wind_up() -> str:
    """Run the pending actions, latest first, and return their messages as one text."""
    said = []
    for action in reversed(list(_PENDING)):
        with contextlib.suppress(Exception):
            said.append(action())
    return " ".join(filter(None, said))
