"""Results in SQLite. A row is keyed by its case's number, so it cannot be counted twice."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from verify.census.cases import Case
from verify.formats.files import PathLike, is_stream
from verify.model.errors import InputError
from verify.model.rational import optional_text, text, to_rational

APPLICATION_ID = int.from_bytes(b"OCRS")
SCHEMA_VERSION = 1
_BUSY_SECONDS = 30
_IMPORT = "imported "  # starts the name of a parameter that is the digest of a module
_COLUMNS = 10  # of the results, before one is added for each weaker adversary
_SCHEMA = (
    "CREATE TABLE parameters (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE results (
        number INTEGER PRIMARY KEY,
        rank INTEGER NOT NULL,
        code TEXT NOT NULL,
        point TEXT NOT NULL,
        arrival TEXT NOT NULL,
        weight INTEGER NOT NULL,
        value TEXT NOT NULL,
        scheme_value TEXT,
        holds INTEGER,
        reason TEXT
    )""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)


class Finding(NamedTuple):
    """What was found for one case. `reason` says why `holds` is False, or None for undecided.

    `weaker` has c* under each of `Parameters.weaker`.
    """

    number: int
    case: Case
    value: Fraction
    scheme_value: Fraction | None = None
    holds: bool | None = True
    reason: str | None = None
    weaker: tuple[Fraction, ...] = ()


def weaker_columns(models: Iterable[str]) -> list[str]:
    return [f"value_{model}" for model in models]


def _case_columns(case: Case) -> tuple[int, str, str, str, int]:
    point, arrival = (" ".join(map(str, entries)) for entries in (case.point, case.arrival))
    return case.rank, case.code, point, arrival, case.weight


class Store:
    def __init__(self, connection: sqlite3.Connection, name: str, weaker: Iterable[str]) -> None:
        self.connection, self.name = connection, name
        self.added_columns = weaker_columns(weaker)

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        with self.connection:
            self.connection.execute("BEGIN IMMEDIATE")
            yield

    def _number(self, query: str) -> int:
        return int(self.connection.execute(query).fetchone()[0])

    def adopt(self, parameters: dict[str, Any], imports: dict[str, str]) -> None:
        """Start a census in an empty database, or make sure that it holds this one.

        `imports` are digests of the modules that a scheme imports. One is compared only if both
        runs have it, since a database need not have recorded any.
        """
        parameters = parameters | {_IMPORT + path: digest for path, digest in imports.items()}
        wanted = {name: json.dumps(value) for name, value in parameters.items()}
        with self._transaction():
            if not self._number("SELECT count(*) FROM sqlite_master"):
                for statement in _SCHEMA:
                    self.connection.execute(statement)
                for column in self.added_columns:
                    self.connection.execute(f"ALTER TABLE results ADD COLUMN {column} TEXT")
                self.connection.executemany("INSERT INTO parameters VALUES (?, ?)", wanted.items())
        if self._number("PRAGMA application_id") != APPLICATION_ID:
            raise InputError(f"{self.name} is a database, but not of a census")
        if (version := self._number("PRAGMA user_version")) != SCHEMA_VERSION:
            raise InputError(
                f"{self.name} has schema version {version}; this release reads {SCHEMA_VERSION}"
            )
        stored = dict(self.connection.execute("SELECT name, value FROM parameters"))
        changes = [
            f"{name} is {stored.get(name, 'unset')} there and {wanted.get(name, 'unset')} here"
            for name in stored | wanted
            if stored.get(name) != wanted.get(name)
            if not name.startswith(_IMPORT) or (name in stored and name in wanted)
        ]
        if changes:
            raise InputError(
                f"{self.name} holds a census with other parameters: {'; '.join(changes)}. "
                "Resume it with its own, or name another database"
            )

    def missing(self, batch: Sequence[tuple[int, Case]]) -> list[tuple[int, Case]]:
        """Those of the consecutive cases that have no row yet. The others must be as stored."""
        cases = dict(batch)
        columns = "number, rank, code, point, arrival, weight"
        query = f"SELECT {columns} FROM results WHERE number BETWEEN ? AND ?"
        for number, *stored in self.connection.execute(query, (batch[0][0], batch[-1][0])):
            if tuple(stored) != _case_columns(cases.pop(number)):
                raise self._foreign(number)
        return list(cases.items())

    def require_below(self, total: int) -> None:
        query = "SELECT number FROM results WHERE number < 0 OR number >= ?"
        if stray := self.connection.execute(query, (total,)).fetchone():
            raise self._foreign(stray[0])

    def _foreign(self, number: int) -> InputError:
        return InputError(
            f"{self.name} cannot be resumed: its instance {number} is not this census's. "
            "It was edited, or made from another version of the list of matroids or graphs"
        )

    def add(self, rows: Iterable[Finding]) -> None:
        """All of the rows, or after a crash none of them."""
        places = ", ".join("?" * (_COLUMNS + len(self.added_columns)))
        with self._transaction():
            statement = f"INSERT OR IGNORE INTO results VALUES ({places})"
            self.connection.executemany(statement, map(_record, rows))

    def rows(self) -> Iterator[Finding]:
        for record in self.connection.execute("SELECT * FROM results ORDER BY number"):
            if len(record) != _COLUMNS + len(self.added_columns):
                raise InputError(f"{self.name} is damaged: it has other columns than a census")
            yield _finding(record)

    def count(self) -> int:
        return self._number("SELECT count(*) FROM results")

    def count_instances(self) -> int:
        return self._number("SELECT coalesce(sum(weight), 0) FROM results")

    def count_structures(self) -> int:
        return self._number("SELECT count(*) FROM (SELECT DISTINCT rank, code FROM results)")


def _record(finding: Finding) -> tuple[Any, ...]:
    number, case, value, achieved, holds, reason, weaker = finding
    found = text(value), optional_text(achieved), holds, reason, *map(text, weaker)
    return number, *_case_columns(case), *found


def _finding(record: tuple[Any, ...]) -> Finding:
    number, rank, code, point, arrival, weight, value, achieved, holds, reason, *weaker = record
    return Finding(
        number,
        Case(rank, code, _integers(point), _integers(arrival), weight),
        _rational(value),
        None if achieved is None else _rational(achieved),
        None if holds is None else bool(holds),
        reason,
        tuple(map(_rational, weaker)),
    )


def _integers(listed: str) -> tuple[int, ...]:
    return tuple(map(int, listed.split()))


@lru_cache(maxsize=1024)
def _rational(stored: str) -> Fraction:
    return to_rational(stored, "a value in the database")


@contextlib.contextmanager
def open_store(
    path: PathLike | None,
    parameters: dict[str, Any],
    imports: dict[str, str],
    weaker: Iterable[str],
) -> Iterator[Store]:
    """Without a path the rows go to a nameless file, which keeps memory flat and leaves nothing."""
    name = "the temporary database" if path is None else os.fspath(path)
    if path is not None and is_stream(path):
        raise InputError(f"the database must be a file, and {name} is a stream")
    try:
        location = "" if path is None else os.path.abspath(path)
        connection = sqlite3.connect(location, timeout=_BUSY_SECONDS, isolation_level=None)
        with contextlib.closing(connection):
            store = Store(connection, name, weaker)
            store.adopt(parameters, imports)
            yield store
    except sqlite3.Error as error:
        raise InputError(f"cannot use {name}: {error}") from None
