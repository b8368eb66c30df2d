"""From named columns, with a row for each element, to an instance."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from verify.formats.decoding import Note
from verify.formats.delimited import Record
from verify.formats.numbers import DECIMAL, THOUSANDS, pointed, require_no_thousands
from verify.formats.options import Options
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, label, likeness, rationals
from verify.model.limits import MAX_ELEMENTS
from verify.model.rational import quote, text

Item = TypeVar("Item")

# Where a table has two names for one column, the earlier one here is used.
_NAMES = {
    "x": "x xi p prob probability marginal",
    "u": "u source from tail node1 vertex1 src fromnodeid sourcenode fromnode",
    "v": "v target to head node2 vertex2 dst dest destination tonodeid targetnode tonode",
    "element": "element elements label name item edge id",
    "size": "size sizes weight cost",
    "value": "value values",
    "group": "group groups part",
    "capacity": "capacity",
    "rank": "rank",
    "order": "order arrival position",
    "batch": "batch batches",
    "active": "active",
}
_MEANING = {name: meaning for meaning, names in _NAMES.items() for name in names.split()}
_KIND_OF = {"u": "graphic", "size": "knapsack", "group": "partition", "rank": "uniform"}
_USES = {
    "graphic": ("u", "v"),
    "matching": ("u", "v"),
    "knapsack": ("size", "capacity"),
    "partition": ("group", "capacity"),
    "uniform": ("rank",),
}
_OTHER_WORDS = ("match", "matches", "patch", "patches")  # near batch, which takes any cells
_MOST_NEAR_MISSES = 20  # each is tried by reading the table again


def plain_name(heading: str) -> str:
    """A heading without its letter case, punctuation and unit."""
    return re.sub(r"[\W_]", "", re.split(r"[(\[]", heading)[0]).lower()


def meaning(heading: str, x_column: str | None) -> str | None:
    name = plain_name(heading)
    if x_column is not None and heading.strip().lower() == x_column.strip().lower():
        return "x"
    found = _MEANING.get(name)
    return None if found == "x" and x_column is not None else found


def near_miss(word: str, known: Iterable[str]) -> str | None:
    name = plain_name(word)[:100]
    close = difflib.get_close_matches(name, list(known), 1, 0.75) if len(name) > 2 else []
    return close[0] if close else None


def limited(rows: Iterable[Item]) -> list[Item]:
    found: list[Item] = []
    for row in rows:
        if len(found) == MAX_ELEMENTS:
            raise LimitError(f"there are more than {MAX_ELEMENTS:,} elements, which is the limit")
        found.append(row)
    return found


def read_columns(
    headings: Sequence[str],
    rows: list[Record],
    options: Options,
    note: Note,
    marks: str = ".",
    above: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """The instance, less whatever the options are yet to supply.

    A heading is refused as misspelt only if spelling it otherwise would change the outcome.
    """

    def outcome(names: Sequence[str]) -> dict[str, Any] | str:
        try:
            document = _Columns(names, rows, options, marks, above or {}).document(lambda _: None)
        except InputError as error:
            return str(error)
        return document | {"elements": None}

    present = {meaning(heading, options.x_column) for heading in headings}
    missing = [name for name, meant in _MEANING.items() if meant not in present and len(name) > 3]
    misses = [
        (k, name)
        for k, heading in enumerate(headings)
        if plain_name(heading) not in (*_MEANING, *_OTHER_WORDS)
        if not meaning(heading, options.x_column)
        if (name := near_miss(heading, missing))
    ]
    as_written = outcome(headings) if misses else None
    for k, name in misses[:_MOST_NEAR_MISSES]:
        corrected = outcome([*headings[:k], name, *headings[k + 1 :]])
        if corrected != as_written and (isinstance(corrected, dict) or isinstance(as_written, str)):
            raise InputError(
                f"unknown column {quote(headings[k])}; did you mean {name!r}? If not, rename it"
            )
    return _Columns(headings, rows, options, marks, above or {}).document(note)


class _Columns:
    """`marks` holds the decimal marks to expect when no cell shows which one is in use.

    `above` holds the settings above the header that no option overrides. They are read like cells.
    """

    def __init__(
        self,
        headings: Sequence[str],
        rows: list[Record],
        options: Options,
        marks: str,
        above: Mapping[str, str],
    ) -> None:
        self.headings, self.rows, self.options, self.above = headings, rows, options, above
        self.index: dict[str, int] = {}
        self.repeated: set[str] = set()
        self._locate()
        numeric = [name for name in ("x", "size", "value", "capacity") if name in self.index]
        self.marks = {
            match[1]
            for name in numeric
            for cell in self._cells(name)
            if (match := DECIMAL.fullmatch(cell)) and (name == "x" or not THOUSANDS.fullmatch(cell))
        } or set(marks)

    def document(self, note: Note) -> dict[str, Any]:
        self._require_x()
        kind = self._kind()
        optional = (name for name in ("element", "value", "order", "batch") if name in self.index)
        used = {"x", *_USES[kind]} & set(self.index)
        used |= {name for name in optional if any(self._cells(name))}
        if "batch" in used and "active" in self.index:
            used.add("active")
        if self.options.x is not None:
            used.discard("x")
        if repeated := sorted((used - {"element"}) & self.repeated):
            raise InputError(f"the column {repeated[0]!r} appears twice")
        self._note_unused({self.index.get(name) for name in (*used, "x")}, kind, note)
        document: dict[str, Any] = {"constraint": {"type": kind} | self._constraint(kind, note)}
        if "x" in used:
            document["x"] = self._numbers("x")
        if "element" in used:
            document["elements"] = self._labels(note)
        if "value" in used:
            document["values"] = self._numbers("value")
        arriving = [[i] for i in range(len(self.rows))]
        if "batch" in used:
            alone = [[i] for i, cell in enumerate(self._cells("batch")) if not cell]
            arriving = sorted([*self._sharing("batch", note), *alone])
            document["batches"] = [self._batch(members) for members in arriving]
            if "order" not in used:
                self._note_batch_numbers(arriving, note)
        if "order" in used:
            document["order"] = self._order(arriving)
        return document

    def _locate(self) -> None:
        claims: dict[str, list[int]] = {}
        for k, heading in enumerate(self.headings):
            if name := meaning(heading, self.options.x_column):
                claims.setdefault(name, []).append(k)
        for name, found in claims.items():
            spelt = {plain_name(self.headings[k]): k for k in reversed(found)}
            if len(spelt) < len(found):
                self.repeated.add(name)
            self.index[name] = next(
                (spelt[s] for s in _NAMES[name].split() if s in spelt), found[0]
            )
        if not self.headings[0] and not self._is_numbering(0):  # the index of a data frame
            self.index.setdefault("element", 0)

    def _is_numbering(self, k: int) -> bool:
        return all(re.fullmatch("[0-9]*", row.cells[k]) for row in self.rows)

    def _note_unused(self, kept: set[int | None], kind: str, note: Note) -> None:
        unused = []
        for k, heading in enumerate(self.headings):
            if k in kept or not any(row.cells[k] for row in self.rows):
                continue
            if heading:
                unused.append(quote(heading))
            elif k or not self._is_numbering(k):
                unused.append(f"the unnamed column {k + 1}")
        if unused:
            more = f" and {len(unused) - 20} more" if len(unused) > 20 else ""
            note(f"not used for a {kind} constraint: {', '.join(unused[:20])}{more}")

    def _labels(self, note: Note) -> list[str]:
        cells = self._cells("element")
        if not cells[-1] and all(cells[:-1]) and len(cells) > 2 and self.options.x is None:
            *others, last = self._rationals("x", self.rows)
            if last == sum(others):
                raise InputError(
                    f"{self.rows[-1].place} looks like a row of totals; delete it, or label it"
                )
        if "" in cells:
            place = self.rows[cells.index("")].place
            note(f"{place}: an element with no label goes by its number")
        return [cell or str(i) for i, cell in enumerate(cells)]

    def _require_x(self) -> None:
        wanted = self.options.x_column
        if "x" not in self.index and (self.options.x is None or wanted is not None):
            found = ", ".join(quote(heading) for heading in self.headings[:20] if heading)
            raise InputError(
                f"there is no column {quote(wanted or 'x')} among {found}; "
                "name the one that holds x with --x-column, or give x with --x"
            )

    def _kind(self) -> str:
        if self.options.kind is not None:
            return choice(self.options.kind, "constraint type for a table", _USES)
        signs = [name for name in _KIND_OF if name in self.index and any(self._cells(name))]
        if ("u" in self.index) != ("v" in self.index):
            signs = [name for name in signs if name != "u"]
            if not signs and self.options.rank is None:
                raise InputError("an edge needs both of the columns 'u' and 'v'")
        if len(signs) > 1 or self.options.rank is not None:  # a weight need not be a size
            signs = [s for s in signs if s != "size" or "size" in self._heading(s).lower()]
        if len(signs) > 1:
            raise InputError(
                f"the columns {' and '.join(quote(self._heading(name)) for name in signs)} "
                f"suggest different constraints; choose with --type "
                + " or ".join(_KIND_OF[name] for name in signs)
            )
        if not signs and self.options.rank is None:
            raise InputError(
                "there is no constraint: add the columns u and v, size or group, or give --rank"
            )
        return _KIND_OF[signs[0]] if signs else "uniform"

    def _constraint(self, kind: str, note: Note) -> dict[str, Any]:
        if kind == "uniform":
            return {"rank": self._setting("rank", self.rows)}
        if kind == "knapsack":
            sizes = self._numbers("size")
            return {"sizes": sizes, "capacity": self._setting("capacity", self.rows)}
        if kind == "partition":
            return {"groups": self._groups(note)}
        return {"edges": [list(e) for e in zip(self._words("u"), self._words("v"), strict=True)]}

    def _groups(self, note: Note) -> list[dict[str, Any]]:
        """An element in no group is free."""
        return [
            {
                "elements": group,
                "capacity": self._setting("capacity", [self.rows[i] for i in group]),
            }
            for group in self._sharing("group", note)
        ]

    def _sharing(self, column: str, note: Note) -> list[list[int]]:
        """The rows that have each name in this column, in the order that the names first appear."""
        found: dict[str, list[int]] = {}
        spelling: dict[str, str] = {}
        for i, cell in enumerate(self._cells(column)):
            if name := re.sub(r"^([0-9]+)\.0+$", r"\1", label(cell, f"a {column}")):
                if (first := spelling.setdefault(likeness(name), name)) != name:
                    note(
                        f"{self.rows[i].place}: took the {column} {quote(name)} for {quote(first)}"
                    )
                found.setdefault(first, []).append(i)
        return list(found.values())

    def _batch(self, members: list[int]) -> dict[str, Any]:
        said = None
        for row in (self.rows[i] for i in members if "active" in self.index):
            if cell := row.cells[self.index["active"]]:
                word = choice(cell, f"'active' in {row.place},", ("independent", "one"))
                if said not in (None, word):
                    raise InputError(f"{row.place}: 'active' differs within the batch")
                said = word
        return {"elements": members, "active": said or "independent"}

    def _note_batch_numbers(self, batches: list[list[int]], note: Note) -> None:
        names = [self.rows[batch[0]].cells[self.index["batch"]] for batch in batches]
        numbers = [int(name) for name in names if re.fullmatch("[0-9]{1,9}", name)]
        if numbers != sorted(numbers):
            note("batches arrive as they first appear, not by number; a column order changes that")

    def _setting(self, name: str, rows: list[Record]) -> object:
        """A number that holds for all these rows: set for the table, or written in at least one."""
        if name in self.above:
            return self._pointed(name, self.above[name], "above the header")
        if (given := getattr(self.options, name)) is not None:
            return given
        filled = [row for row in rows if name in self.index and row.cells[self.index[name]]]
        if not filled:
            where = f"{rows[0].place}: " if name in self.index else ""
            raise InputError(
                f"{where}no {name} is given; fill in a column {name}, or give --{name}"
            )
        first, *others = self._numbers(name, filled)
        for row, other in zip(filled[1:], others, strict=True):
            if other != first:
                raise InputError(f"{row.place}: the {name} differs from that in {filled[0].place}")
        return first

    def _order(self, arriving: list[list[int]]) -> str | list[int]:
        """The column gives the place of each element or batch, counted from anywhere."""
        words = {cell.lower() for cell in self._cells("order")} - {""}
        if len(words) == 1 and (word := words.pop()).replace("-", "").isalpha():
            return word
        places: dict[Fraction, int] = {}
        for k, members in enumerate(arriving):
            rows = [self.rows[i] for i in members]
            filled = [row for row in rows if row.cells[self.index["order"]]]
            place, *others = self._rationals("order", filled or rows)
            if set(others) - {place}:
                raise InputError(f"{rows[0].place}: the order differs within this row's batch")
            if places.setdefault(place, k) != k:
                things = "elements" if len(arriving) == len(self.rows) else "batches"
                raise InputError(f"{rows[0].place}: two {things} have the order {quote(place)}")
        return [places[place] for place in sorted(places)]

    def _heading(self, name: str) -> str:
        if name not in self.index:
            raise InputError(f"there is no column {name!r}")
        return self.headings[self.index[name]]

    def _cells(self, name: str) -> list[str]:
        self._heading(name)
        return [row.cells[self.index[name]] for row in self.rows]

    def _words(self, name: str) -> list[str]:
        cells = self._cells(name)
        if "" in cells:
            raise InputError(f"{self.rows[cells.index('')].place}: {name} is empty")
        return cells

    def _numbers(self, name: str, rows: list[Record] | None = None) -> list[str]:
        return [text(number) for number in self._rationals(name, rows or self.rows)]

    def _rationals(self, name: str, rows: list[Record]) -> list[Fraction]:
        percent = "%" if "%" in self._heading(name) else ""
        return rationals(
            (self._pointed(name, cells[self.index[name]], place, percent), f"{place}: {name}")
            for place, cells in rows
        )

    def _pointed(self, name: str, cell: str, place: str, percent: str = "") -> str:
        if not cell:
            raise InputError(f"{place}: {name} is empty")
        if name != "x":
            require_no_thousands(cell, self.marks, f"{place}: the {name}")
        return pointed(cell) if cell.endswith("%") else pointed(cell) + percent
