"""What Retouch remembers of files that it wrote, in one SQLite file in the data folder.

A damaged database is set aside, and a new one made of the rows that can still be read.
"""

import json
import logging
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Generic, TypeAlias, TypeVar

import msgspec

from engine.core.errors import RetouchError
from engine.storage.folders import data_folder
from engine.storage.held import with_retries
from engine.storage.reading import cause_of

Record = TypeVar("Record", bound=msgspec.Struct)
Result = TypeVar("Result")
Key = str | Path
Entry: TypeAlias = tuple[Key, Record, Sequence[Key]]
"""A record between its name and its further keys."""

_log = logging.getLogger(__name__)

_FILE = "records-1.sqlite"  # the number is the format's version
_PATIENCE = 30  # seconds to wait for another process
_SCHEMA = """
CREATE TABLE IF NOT EXISTS records (id BLOB PRIMARY KEY, content TEXT);
CREATE TABLE IF NOT EXISTS keys (key BLOB, id BLOB, PRIMARY KEY (key, id)) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS keys_by_id ON keys (id);
"""
_FIND = """
SELECT content FROM keys JOIN records USING (id) WHERE key = ? ORDER BY records.rowid DESC LIMIT ?
"""
_ALL = "SELECT content FROM records WHERE id >= ? AND id < ? ORDER BY rowid"
_RESTORED = b"restored "  # starts the key which says that a kind has all that its files have
_SALVAGE = {
    "INSERT OR IGNORE INTO records (rowid, id, content) VALUES (?, ?, ?)": (
        "SELECT rowid, id, content FROM records ORDER BY rowid",
        "SELECT rowid, id, content FROM records ORDER BY rowid DESC",
    ),
    "INSERT OR IGNORE INTO keys VALUES (?, ?)": (
        "SELECT key, id FROM keys ORDER BY key, id",
        "SELECT key, id FROM keys INDEXED BY keys_by_id ORDER BY id",
    ),
}
"""A scan ends at the first bad page, so each table is read in two ways."""


class Records(Generic[Record]):
    """Records of one kind, each of which can be found by several keys.

    A kind that must never be lost has files of its own, and the database is only their index.
    Then `restore` is given the records that the database has, and returns the entries that it
    should have, the oldest first. It is called whenever the database is new or unreadable.
    """

    def __init__(
        self,
        kind: type[Record],
        name: str,
        restore: Callable[[list[Record]], list[Entry[Record]]] | None = None,
    ) -> None:
        self._kind, self._name, self._restore = kind, name, restore
        self._restored_key = _RESTORED + name.encode()

    def find(self, key: Key, *, most: int = -1) -> list[Record]:
        """Return the records under a key, the latest first; none if they cannot be read."""

        def query(database: sqlite3.Connection) -> list[Record] | None:
            marked = "SELECT 1 FROM keys WHERE key = ?"
            if self._restore and not database.execute(marked, [self._restored_key]).fetchall():
                return None
            return self._decoded(database.execute(_FIND, [self._own(key), most]))

        found = _read(query)
        if found is None and self._restore:
            wanted = self._own(key)
            found = [
                record
                for name, record, keys in reversed(self._restored(self._restore))
                if wanted in map(self._own, (name, *keys))
            ][: most if most >= 0 else None]
        return found or []

    def put(self, name: Key, record: Record, keys: Iterable[Key] = ()) -> None:
        """Store a record in place of the one that had this name, which is also a key."""
        entry = name, record, list(keys)
        _write(lambda database: self._insert(database, *entry))

    def remove(self, name: Key) -> None:
        _write(lambda database: _delete(database, self._own(name)))

    def _restored(
        self, restore: Callable[[list[Record]], list[Entry[Record]]]
    ) -> list[Entry[Record]]:
        bounds = [self._own(""), self._own("")[:-1] + b"!"]  # the character after the space
        entries = restore(_read(lambda base: self._decoded(base.execute(_ALL, bounds))) or [])

        def index(database: sqlite3.Connection) -> None:
            for entry in entries:
                self._insert(database, *entry)
            database.execute("INSERT OR IGNORE INTO keys VALUES (?, ?)", [self._restored_key] * 2)

        if entries:
            with suppress(RetouchError):  # then the files are read each time
                _write(index)
        return entries

    def _insert(
        self, database: sqlite3.Connection, name: Key, record: Record, keys: Sequence[Key]
    ) -> None:
        own = self._own(name)
        content = json.dumps(msgspec.to_builtins(record))  # holds names that are not UTF-8, too
        _delete(database, own)
        database.execute("INSERT INTO records VALUES (?, ?)", [own, content])
        rows = {(self._own(key), own) for key in (name, *keys)}
        database.executemany("INSERT INTO keys VALUES (?, ?)", rows)

    def _decoded(self, rows: sqlite3.Cursor) -> list[Record]:
        records = []
        for (content,) in rows.fetchall():
            with suppress(ValueError, TypeError, msgspec.ValidationError):
                records.append(msgspec.convert(json.loads(content), self._kind))
        return records

    def _own(self, key: Key) -> bytes:
        return os.fsencode(f"{self._name} {key}")


@contextmanager
def taking_turns(name: str) -> Iterator[None]:
    """Keep other processes and threads out of a block of the same name, if the disk allows."""
    with ExitStack() as stack:
        with suppress(OSError, sqlite3.Error):  # SQLite's locks are portable, and die with us
            data_folder().mkdir(parents=True, exist_ok=True)
            stack.enter_context(_opened(data_folder() / f".{name}.lock")).execute("BEGIN EXCLUSIVE")
        yield


def _delete(database: sqlite3.Connection, name: bytes) -> None:
    database.execute("DELETE FROM records WHERE id = ?", [name])
    database.execute("DELETE FROM keys WHERE id = ?", [name])


def _opened(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, timeout=_PATIENCE))


def _read(query: Callable[[sqlite3.Connection], Result]) -> Result | None:
    path = data_folder() / _FILE
    with suppress(OSError, RetouchError, sqlite3.Error):
        return _mending(path, query) if os.path.exists(path) else None  # noqa: PTH110
    return None


def _write(change: Callable[[sqlite3.Connection], None]) -> None:
    def transaction(database: sqlite3.Connection) -> None:
        database.executescript(_SCHEMA)
        with database:
            change(database)

    path = data_folder() / _FILE
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _mending(path, transaction)
    except (OSError, RetouchError, sqlite3.Error) as error:
        raise RetouchError(f"Cannot write {path}: {cause_of(error).rstrip('.')}.") from error


def _mending(path: Path, use: Callable[[sqlite3.Connection], Result]) -> Result:
    try:
        with _opened(path) as database:
            return use(database)
    except sqlite3.DatabaseError as error:
        if not _is_damage(error):
            raise
    with taking_turns("records"):
        if not _is_whole(path):  # another process may have been first
            _rebuild(path)
    with _opened(path) as database:
        return use(database)


def _is_damage(error: sqlite3.DatabaseError) -> bool:
    """An index that has lost rows shows as a broken constraint."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # without its refinement
    return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CONSTRAINT)


def _is_whole(path: Path) -> bool:
    try:
        with _opened(path) as database:
            return database.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
    except sqlite3.DatabaseError as error:
        if _is_damage(error):
            return False
        raise


def _rebuild(path: Path) -> None:
    damaged, fresh = path.with_suffix(".damaged"), path.with_suffix(".new")
    _log.warning("%s is damaged. It is kept as %s, and rebuilt.", path, damaged.name)
    shutil.copyfile(path, damaged)
    fresh.unlink(missing_ok=True)
    with _opened(damaged) as old, _opened(fresh) as new:
        new.executescript(_SCHEMA)
        with new:
            for insert, scans in _SALVAGE.items():
                for scan in scans:
                    with suppress(sqlite3.DatabaseError):
                        for row in old.execute(scan):
                            new.execute(insert, row)
            new.execute("DELETE FROM keys WHERE substr(key, 1, ?) = ?", [len(_RESTORED), _RESTORED])
    with_retries(lambda: fresh.replace(path))
