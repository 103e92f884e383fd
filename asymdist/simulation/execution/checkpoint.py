"""Counts kept on disk, so that a run can be resumed or extended. docs/formats.md has the format.

SQLite supplies the atomic commits, the recovery after a kill, and the lock.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import sqlite3
import time
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from asymdist.errors import InputError, OtherSettingsError
from asymdist.files.output import PathLike, check_writable
from asymdist.interrupts import on_interrupt
from asymdist.simulation.execution.tasks import Counts, Job, group_size

FORMAT_VERSION = 3
_APPLICATION, _JOURNAL = b"asym", bytes.fromhex("d9d505f920a163d7")
_SECONDS_BETWEEN_WRITES = 0.4
_SCHEMA = (
    "CREATE TABLE run (description TEXT NOT NULL, digest BLOB NOT NULL)",
    "CREATE TABLE jobs (job INTEGER PRIMARY KEY, layout TEXT NOT NULL, digest BLOB NOT NULL)",
    "CREATE TABLE counts (job INTEGER, stream INTEGER, paths INTEGER NOT NULL,"
    " counts BLOB NOT NULL, digest BLOB NOT NULL, PRIMARY KEY (job, stream))",
)
_HELD: set[str] = set()  # by this process, which would lose its lock by opening the file again


class Checkpoint:
    """The counts of one request. With no path, a temporary file that vanishes when it is closed.

    Attributes
    ----------
    stored
        The description that the file had when it was opened; empty for a new file.
    version
        The file's format version, which it keeps.
    """

    def __init__(self, path: PathLike | None, description: dict[str, Any]) -> None:
        """``description`` has a ``request``, which a stored one must match."""
        self.path = None if path is None else _checked(path)
        self.description, self._used = json.loads(json.dumps(description)), False
        self.stored: dict[str, Any] = {}
        self.version = FORMAT_VERSION
        self._file = "" if path is None else os.path.realpath(os.path.expanduser(path))
        self._exits = contextlib.ExitStack()
        if self.path is not None:
            check_writable(self.path)
            self._claim()
        try:
            with self._explained():
                self._open()
        except BaseException:
            self._exits.close()
            raise
        self._exits.enter_context(on_interrupt(self._interrupted))

    def close(self) -> None:
        """Release the file."""
        self._exits.close()

    def paths_done(self) -> dict[int, int]:
        """The most paths that any job has counted, by group."""
        query = "SELECT stream, max(paths) FROM counts GROUP BY stream"
        with self._explained():
            return dict(self._db.execute(query)) if self._used else {}

    def require_room(self, reps: int) -> None:
        """Refuse fewer paths than have been counted, since counts cannot be taken apart."""
        if any(paths > group_size(reps, group) for group, paths in self.paths_done().items()):
            raise self._refusal(
                f"already holds more paths than reps = {reps}",
                f"Use reps = {self.stored['reps']} or more, or another path.",
            )

    def ledger(self, number: int, job: Job, totals: Counts, done: list[int]) -> Ledger:
        """Fill ``totals`` and ``done`` with what is stored of a job, and follow them from there."""
        layout = json.dumps({"size": job.size, "cells": job.layout})
        if self._used:
            with self._explained():
                stored = self._db.execute("SELECT layout FROM jobs WHERE job = ?", [number])
                if stored.fetchone() not in (None, (layout,)):
                    raise self._refusal("counts other things than this run does")
                query = "SELECT stream, paths, counts FROM counts WHERE job = ?"
                for group, paths, packed in self._db.execute(query, [number]):
                    done[group], totals[group] = paths, unpack(packed)
        return Ledger(self, (number, layout), totals, done)

    def commit(self, job: tuple[int, str], rows: list[tuple[int, int, bytes]]) -> None:
        """Store (group, paths, packed counts) for a job: all of them, or none."""
        with self._explained(), self._db:
            if not self._db.in_transaction:
                self._db.execute("BEGIN")
            if not self._used:
                self._db.execute(f"PRAGMA application_id = {int.from_bytes(_APPLICATION)}")
                self._db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
                for statement in _SCHEMA:
                    self._db.execute(statement)
            self._db.execute("DELETE FROM run")
            self._db.execute("INSERT INTO run VALUES (?, ?)", _signed(json.dumps(self.description)))
            self._db.execute("INSERT OR IGNORE INTO jobs VALUES (?, ?, ?)", _signed(*job))
            signed = [_signed(job[0], *row) for row in rows]
            self._db.executemany("REPLACE INTO counts VALUES (?, ?, ?, ?, ?)", signed)
        self._used = True

    def _claim(self) -> None:
        """Refuse another program's file before SQLite, which might tidy it, sees it."""
        if self._file in _HELD:
            raise self._in_use()
        if os.path.exists(self._file):
            if not os.path.isfile(self._file):
                raise self._refusal("is not an ordinary file")
            with open(self._file, "rb") as file:
                header = file.read(100)
            if header and header[68:72] != _APPLICATION:
                raise self._refusal("is damaged, or is not a checkpoint of asymdist")
        for name in filter(os.path.lexists, (self._file + "-journal", self._file + "-wal")):
            if name.endswith("-wal") or not _is_journal(name):
                raise self._refusal(f"needs the name {name!r} for itself, and another file has it")
        _HELD.add(self._file)
        self._exits.callback(_HELD.discard, self._file)

    def _open(self) -> None:
        is_new = not os.path.exists(self._file)
        self._db = sqlite3.connect(self._file, timeout=0, isolation_level=None)
        self._exits.callback(self._db.close)
        for setting in ("locking_mode = EXCLUSIVE", "page_size = 1024"):
            self._db.execute(f"PRAGMA {setting}")
        self._db.execute("BEGIN EXCLUSIVE")  # in this mode the lock outlasts the transaction
        self._used = bool(self._file and os.path.getsize(self._file))
        if self._used:
            self._verify()
        elif is_new and self._file:
            self._exits.callback(self._remove_if_unused)
        self._db.rollback()

    def _verify(self) -> None:
        def pragma(name: str) -> Any:
            return self._db.execute(f"PRAGMA {name}").fetchone()[0]

        if (version := pragma("user_version")) > FORMAT_VERSION:
            reason = f"has format version {version}, and this asymdist reads up to {FORMAT_VERSION}"
            raise self._refusal(reason, "Upgrade asymdist.")
        runs = self._db.execute("SELECT description FROM run").fetchall()
        if not (
            version >= 1
            and len(runs) == 1
            and {sql for (sql,) in self._db.execute("SELECT sql FROM sqlite_master")}
            == {*_SCHEMA, None}
            and pragma("integrity_check") == "ok"
            and pragma("page_count") * pragma("page_size") == os.path.getsize(self._file)
            and all(
                row == _signed(*row[:-1])
                for table in ("run", "jobs", "counts")
                for row in self._db.execute(f"SELECT * FROM {table}")
            )
        ):
            raise self._refusal("is damaged")
        self.stored, self.version = json.loads(runs[0][0]), version
        theirs, ours = _comparable(self.stored["request"], self.description["request"])
        differing = tuple(name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name))
        for name in differing:
            old, new = (json.dumps(request.get(name)) for request in (theirs, ours))
            detail = f"{name} was {old}, not {new}" if len(old + new) < 120 else f"other {name}"
            remedy = "Repeat the command that made it, or use another path."
            refusal = self._refusal(f"was made with other settings ({detail})", remedy)
            raise OtherSettingsError(str(refusal), differing)

    def _remove_if_unused(self) -> None:
        if not self._used:
            with contextlib.suppress(OSError):
                os.unlink(self._file)

    def _interrupted(self) -> str:
        self.close()
        if self.path is None or not self._used:
            return ""
        return f"The checkpoint {self.path!r} holds the work so far; the same command resumes it."

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            code = getattr(error, "sqlite_errorname", "")
            if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise self._in_use() from error
            if code.startswith("SQLITE_CANTOPEN"):
                raise self._refusal("cannot be opened, or its journal cannot be made") from error
            if not code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise self._refusal("is damaged") from error
            what = f"the checkpoint {self.path!r}" if self.path else "a temporary file"
            kept = " It holds the work up to its last write." if self.path and self._used else ""
            raise InputError(
                f"Cannot write {what} ({error}); the disk may be full.{kept} Free some space, "
                "and run the same command again."
            ) from error

    def _in_use(self) -> InputError:
        return self._refusal("is in use by another run", "Wait for that, or use another path.")

    def _refusal(self, reason: str, remedy: str = "Use another path.") -> InputError:
        return InputError(f"The checkpoint {self.path!r} {reason}. It is left as it was. {remedy}")


class Ledger:
    """Writes one job's running totals to its checkpoint, a few times a second."""

    def __init__(
        self, checkpoint: Checkpoint, job: tuple[int, str], totals: Counts, done: list[int]
    ) -> None:
        self._checkpoint, self._job, self._totals, self._done = checkpoint, job, totals, done
        self._changed: set[int] = set()
        self._due = -math.inf if checkpoint.path else math.inf

    def note(self, group: int) -> None:
        """Take note that a group has advanced."""
        self._changed.add(group)
        if time.monotonic() >= self._due:
            self.write()
            self._due = time.monotonic() + _SECONDS_BETWEEN_WRITES

    def write(self) -> None:
        """Write the groups that have advanced."""
        if self._changed:
            rows = [(g, self._done[g], pack(self._totals[g])) for g in sorted(self._changed)]
            self._checkpoint.commit(self._job, rows)
            self._changed.clear()


def _checked(path: Any) -> str:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"checkpoint must be the path of a file, but got {path!r}.")
    return name


def _is_journal(name: str) -> bool:
    """Whether a file could be SQLite's, which starts with its mark or with zeros."""
    with contextlib.suppress(OSError), open(name, "rb") as file:
        return file.read(8).strip(b"\0") in (b"", _JOURNAL)
    return not os.path.lexists(name)  # the run that held it may have just ended


def _comparable(*requests: dict[str, Any]) -> list[dict[str, Any]]:
    """The requests, without the traced code of functionals if other versions traced it."""
    each = [request.get("functionals", []) for request in requests]
    if len({json.dumps(one["versions"]) for some in each for one in some}) < 2:
        return list(requests)
    return [
        request | {"functionals": [one["values"] for one in some]}
        for request, some in zip(requests, each, strict=True)
    ]


def pack(counts: Counts) -> bytes:
    """Counts as little-endian 32-bit integers, compressed."""
    return zlib.compress(counts.astype("<i4").tobytes(), 1)


def unpack(packed: bytes) -> Counts:
    """The inverse of ``pack``."""
    return np.frombuffer(zlib.decompress(packed), "<i4")


def _signed(*fields: Any) -> tuple[Any, ...]:
    """The fields, and then their SHA-256."""
    parts = (field if isinstance(field, bytes) else str(field).encode() for field in fields)
    return (*fields, hashlib.sha256(b"\n".join(parts)).digest())
