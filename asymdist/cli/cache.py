"""Keeping compiled kernels between commands. The library itself changes no setting of JAX."""

import contextlib
import functools
import glob
import os
import platform
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

_UNREADABLE = "Error reading persistent compilation cache entry for '([^']+)'"


def use_compilation_cache() -> None:
    """Point JAX, before it is imported, at a folder that only this user can write.

    The folder holds machine code, so each machine has its own, and it is not used if others could
    change it. Without the cache, commands only take some seconds longer.
    """
    chosen = os.environ.get("ASYMDIST_CACHE", "")
    if chosen.lower() == "off" or "JAX_COMPILATION_CACHE_DIR" in os.environ:
        return
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        base = Path(chosen).expanduser() if chosen else home / "asymdist"
        folder = base / f"xla-{platform.node()}"
        for each in (base, folder):
            each.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not _is_private(each):
                return
    except (OSError, RuntimeError):
        return
    os.environ["JAX_COMPILATION_CACHE_DIR"] = str(folder)
    os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.05")
    # On a full disk, JAX compiles afresh each time.
    warnings.filterwarnings("ignore", "Error writing persistent compilation cache")
    warnings.filterwarnings("always", _UNREADABLE)
    warnings.showwarning = functools.partial(_discard_unreadable, folder, warnings.showwarning)


def _discard_unreadable(folder: Path, show: Callable[..., None], *warning: Any) -> None:
    """Show a warning; or if it is JAX's about an unreadable entry of the cache, delete the entry.

    A kill can leave an entry half written, and JAX writes only entries that are absent. The warning
    names the kernel but not the entry, so all entries of that kernel go.
    """
    if not (found := re.match(_UNREADABLE, str(warning[0]))):
        return show(*warning)
    for entry in folder.glob(f"{glob.escape(found[1])}-*"):
        with contextlib.suppress(OSError):
            entry.unlink()
    return None


def _is_private(folder: Path) -> bool:
    status = folder.stat()
    return not hasattr(os, "getuid") or (
        status.st_uid == os.getuid() and not status.st_mode & 0o022
    )
