"""Keeping compiled kernels between commands. The library itself changes no setting of JAX."""

import os
import platform
import warnings
from pathlib import Path


def use_compilation_cache() -> None:
    """Point JAX, before it is imported, at a folder that only this user can write.

    The folder holds machine code, so it is one machine's own, and is not used if others could
    change it. Without it, commands only take some seconds longer.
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
    # A kill can leave an entry half written, and a disk can be full. JAX then compiles afresh.
    warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


def _is_private(folder: Path) -> bool:
    status = folder.stat()
    return not hasattr(os, "getuid") or (
        status.st_uid == os.getuid() and not status.st_mode & 0o022
    )
