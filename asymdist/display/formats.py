"""Which format a name or a file's suffix asks for."""

from pathlib import Path

from asymdist.arguments import choice
from asymdist.errors import InputError
from asymdist.files.output import PathLike

FORMATS = ("table", "csv", "json", "markdown", "latex")
PLOT_FORMATS = ("png", "pdf", "svg")

_BY_SUFFIX = {"txt": "table", "csv": "csv", "json": "json", "md": "markdown", "tex": "latex"}
_ALIASES = _BY_SUFFIX | {"text": "table", "terminal": "table"}


def text_format(name: str | None, path: PathLike | None = None) -> str:
    """The text format named, or else the one that the path's suffix implies, or else ``table``."""
    if name is not None:
        return _ALIASES.get(str(name).lower()) or choice("format", name, FORMATS)
    if path is None:
        return "table"
    if _suffix(path) not in _BY_SUFFIX:
        raise InputError(
            f"Cannot tell a format from the name {str(path)!r}. End it in "
            f".{', .'.join(_BY_SUFFIX)}, or give the format."
        )
    return _BY_SUFFIX[_suffix(path)]


def plot_format(path: PathLike) -> str:
    """The format that a picture's suffix implies."""
    if _suffix(path) not in PLOT_FORMATS:
        raise InputError(
            f"Cannot tell a picture format from the name {str(path)!r}. "
            f"End it in .{', .'.join(PLOT_FORMATS)}."
        )
    return _suffix(path)


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower().removeprefix(".")
