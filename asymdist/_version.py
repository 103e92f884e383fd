"""The version of the package, and of what its numbers depend on."""

import platform
from collections.abc import Iterable

__version__ = "0.4.0"


def library_versions(libraries: Iterable[str]) -> dict[str, str]:
    """The versions of asymdist, of Python and of the named libraries."""
    import importlib.metadata

    found = {name: importlib.metadata.version(name) for name in libraries}
    return {"asymdist": __version__, "python": platform.python_version(), **found}
