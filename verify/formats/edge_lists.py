"""Edge lists as networkx, KONECT and SNAP write them, and Cytoscape's SIF.

Every word of a line is used or named in a note. A line that can be split in two ways is refused.
"""

import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

from verify.formats.columns import limited, meaning
from verify.formats.decoding import Note
from verify.formats.delimited import is_comment
from verify.formats.graphs import Edge, graph_document
from verify.formats.options import Options
from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_COLUMNS
from verify.model.rational import quote

Words = tuple[str, ...]

_SEPARATORS = {"\t": r"\t", ";": ";", ",": ",", " ": r"\s++"}
_MARK = re.compile(
    r"""(?<![^\s,;:(\[{])(?:"(?:[^"\\]|\\.|""){0,999}+"|'(?:[^'\\]|\\.){0,999}+')(?![^\s,;:)\]}])
    |[][(){}]""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,/eE+-]*+ ?%?")
# Another separator inside, or a bracket or quotation mark that is left open.
_NO_NAME = re.compile(r"""[\t;]|^,|,$|[(\[{](?!_*+[)\]}])|^"(?!.*"$)""")
_WRAPPED = re.compile(r"(?:np\.\w++|Decimal)\((.*)\)|Fraction\((-?[0-9]++),\s*+([0-9]++)\)")
_KONECT = re.compile(
    r"\s*+%\s*+(sym|asym|bip)\b[ \t]*+(\w*+).*+(?:\s*+%\s*+([0-9]++)[0-9 \t]*+$)?", re.M
)
_HEADING = re.compile(r"(?i)(from|source|src|start|origin)[^\t]*+\t(to|target|dst|dest|end)")
_QUOTE_NAMES = "put names that hold spaces or commas in quotation marks"


class _Line(NamedTuple):
    place: str
    text: str  # without the attributes and any comment
    attributes: dict[str, str]
    readings: dict[str, Words]  # by separator


def read_edge_list(text: str, options: Options, note: Note) -> dict[str, Any]:
    konect = _KONECT.match(text)
    if konect and konect[2] == "dynamic" and re.search(r"^\S++\s++\S++\s++-1\b", text, re.M):
        raise InputError("it is a dynamic network, in which -1 removes an edge; list one snapshot")
    lines = limited(_lines(text, " " if konect else "".join(_SEPARATORS)))
    rows = list(zip(lines, _one_reading_each(lines, note), strict=True))
    if len(rows) > 1 and _is_header(rows[0][0], rows[0][1], [words for _, words in rows[1:]]):
        del rows[0]
    _refuse_ragged(rows)
    _refuse_lookalikes(text, [words for _, words in rows])
    _note_hidden_edge(text, {name for _, words in rows for name in words[:2]}, note)
    width = max((len(words) for _, words in rows), default=2)
    columns = ["x", *(f"word {k}" for k in range(4, width + 1))]
    if konect:
        counting = konect[2] in ("unweighted", "positive")
        columns[:2] = ["weight" if counting else "x", "time"]
        if konect[3] and konect[3].lstrip("0") != str(len(rows)):
            note(f"its second line counts {konect[3][:20]} edges, but {len(rows)} are listed")
    if columns[0] == "x" and (options.x is not None or (width > 3 and not konect)):
        columns[0] = "word 3"
    if (options.x_column or "").strip().lower() == "weight":  # as networkx calls the third word
        columns[0] = "weight"
    left, right = ("L", "R") if konect and konect[1] == "bip" else ("", "")
    edges = [
        Edge(
            line.place,
            left + u,
            right + v,
            dict(zip(columns, rest, strict=False)) | line.attributes,
        )
        for line, (u, v, *rest) in rows
    ]
    document = graph_document(edges, options, note)
    ends = {end for edge in edges[1:] for end in (edge.u, edge.v)}
    if rows[0][1] == (str(len(ends)), str(len(edges) - 1)) and not konect:
        note("the first line was read as an edge; delete it if it counts the vertices and edges")
    return document


def _masked(line: str) -> str:
    """The line with _ for all that is inside quotation marks or brackets."""
    pieces, done, depth, start = [], 0, 0, 0
    for mark in _MARK.finditer(line):
        if not depth:
            start = mark.start()
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            if not depth:
                continue
            depth -= 1
        if not depth:
            pieces += [line[done : start + 1], "_" * (mark.end() - start - 2)]
            done = mark.end() - 1
    return "".join(pieces) + line[done:]


def _split(line: str, separator: str) -> list[str]:
    cuts = [cut.span() for cut in islice(re.finditer(separator, _masked(line)), MAX_COLUMNS)]
    if len(cuts) == MAX_COLUMNS:
        raise LimitError(f"a line has more than {MAX_COLUMNS:,} words, which is the limit")
    spans = pairwise([(0, 0), *cuts, (len(line), 0)])
    return [line[start:end].strip() for (_, start), (end, _) in spans]


def _unquoted(word: str) -> str:
    if len(word) > 1 and word[0] in "'\"" and _MARK.fullmatch(word):
        return word[1:-1].replace('""', '"')
    return word


def _lines(text: str, separators: str) -> Iterator[_Line]:
    for k, whole in enumerate(io.StringIO(text), 1):
        if not whole.strip(" \t\n,;\u00a0") or is_comment(whole):
            continue
        place, line = f"line {k}", whole.strip()
        if comment := re.search(r"\s#", _masked(line)):
            line, rest = line[: comment.start()].strip(), line[comment.end() :]
            if rest[:1].strip() and re.search(r"[,;\t]", _masked(line)) and comment[0] == " #":
                raise InputError(
                    f"{place}: {quote('#' + rest)} may be a comment or the end of a name; "
                    "put a space after the #, or the name in quotation marks"
                )
        line, attributes = _attributes(line, place)
        line = line.rstrip(" \t,;")
        if re.fullmatch(r"\(_*+\)|\[_*+\]", _masked(line)):  # an edge as Python prints it
            line = line[1:-1]
        readings = {s: words for s in separators if (words := _words(line, s))}
        if attributes:
            readings = {s: words for s, words in readings.items() if len(words) == 2}
        if not readings:
            raise InputError(
                f"{place}: expected two vertices and then x, found {quote(whole.strip())}; "
                f"{_QUOTE_NAMES}, name any other columns in a header line, "
                "or give --input-format sif if the middle word is the kind of edge"
            )
        yield _Line(place, line, attributes, readings)


def _attributes(line: str, place: str) -> tuple[str, dict[str, str]]:
    """Take the dict that networkx writes from the end of the line."""
    masked = _masked(line)
    start = masked.rfind("{")
    if start <= 0 or not re.match(r"""\{\s*+(\}|['"].*:|[0-9]++:)""", line[start:]):
        return line, {}
    fault = InputError(f"{place}: expected attributes such as {{'x': 0.5}}, each named once")
    if not re.fullmatch(r"\{_*+\}", masked[start:]):
        raise fault
    found: dict[str, str] = {}
    for item in filter(None, _split(line[start + 1 : -1], ",")):
        key, *value = map(_unquoted, _split(item, ":"))
        if not value or key in found:
            raise fault
        found[key] = ":".join(value)
        if wrapped := _WRAPPED.fullmatch(found[key]):
            found[key] = f"{wrapped[2]}/{wrapped[3]}" if wrapped[2] else _unquoted(wrapped[1])
    return line[:start], found


def _words(line: str, separator: str) -> Words | None:
    """The line as two vertices and then numbers, if this separator gives that."""
    words = _split(line, _SEPARATORS[separator])
    if separator == "\t":
        words = [word for word in words if word]
    numbers = words[2:3] if separator == "\t" else words[2:]  # no name holds a tab
    if len(words) < 2 or not all(_NUMBER.fullmatch(_unquoted(word)) for word in numbers):
        return None
    for name in map(_masked, words[:2]):
        if not name or _NO_NAME.search(name):
            return None
    return tuple(map(_unquoted, words))


def _one_reading_each(lines: list[_Line], note: Note) -> Iterator[Words]:
    """A separator that suits every line settles those that two would suit."""
    shared = [s for s in _SEPARATORS if all(s in line.readings for line in lines)]
    if not shared:
        note("its lines are not all split by the same separator")
    for line in lines:
        readings = {s: line.readings[s] for s in shared} or line.readings
        spaced = readings.get(" ", ())
        if len(spaced) == 3 and re.fullmatch(r"0,[0-9]+|1,0+", spaced[2]):
            readings = {" ": spaced}
        first, *others = dict.fromkeys(readings.values())
        if others:
            shown = " or as ".join(
                " | ".join(map(quote, words[:3])) for words in (first, others[0])
            )
            raise InputError(f"{line.place} can be read as {shown}; {_QUOTE_NAMES}")
        yield first


def _is_header(line: _Line, words: Words, others: list[Words]) -> bool:
    """Whether the first line names the columns. If it may as well be an edge, that is an error."""
    if len(words) > 2 or line.attributes or line.text.endswith(("'", '"', "}")):
        return False
    vertices = {name for row in others for name in row[:2]}
    recurs = bool(vertices & set(words))
    numbered = all(re.fullmatch(r"-?[0-9.]+|[(\[].*", name) for name in vertices)
    named = {meaning(word, None) for word in words} == {"u", "v"}
    pair = re.fullmatch(r"(\D{3,})([1Aa]) \1[2Bb]", " ".join(words))  # such as gene1 gene2
    if pair:
        sibling = re.escape(pair[1]) + ("[0-9]+" if pair[2] == "1" else "[A-Za-z]")
        if any(re.fullmatch(sibling, name) for name in vertices):
            return False
    letters = len("".join(words)) == 2
    if named and not recurs and (numbered or not letters or "," in line.text):
        return True
    if named:
        doubtful = not (letters and recurs)
    else:
        wordy = all(word[:1].isalpha() for word in words) and len(others) > 1
        unlike = wordy and (numbered or all(len(row) > 2 for row in others))
        doubtful = not recurs and bool(pair or unlike or _HEADING.match("\t".join(words)))
    if doubtful:
        raise InputError(
            f"{line.place}, {quote(line.text)}, may be a header or an edge; start it with # "
            "if it is a header, or put its names in quotation marks if it is an edge"
        )
    return False


def _refuse_ragged(rows: list[tuple[_Line, Words]]) -> None:
    """Where only some lines go on with a whole number, it may belong to a name or be a vertex."""
    shortest = min(rows, key=lambda row: len(row[1]), default=None)
    for line, words in rows:
        if shortest and any(word.isdigit() for word in words[len(shortest[1]) :]):
            raise InputError(
                f"{line.place} has {len(words)} words, but {shortest[0].place} has "
                f"{len(shortest[1])}; write one edge to a line, and {_QUOTE_NAMES}"
            )


def _refuse_lookalikes(text: str, rows: list[Words]) -> None:
    """TGF, and SIF with numbered vertices, can be split as if they were edge lists."""
    parts = re.split(r"^#[ \t]*+$", text, maxsplit=1, flags=re.M)
    if len(parts) == 2:
        above, below = (
            [line.split() for line in part.split("\n") if line.strip()] for part in parts
        )
        declared = {words[0] for words in above if not is_comment(words[0])}
        if below and len(declared) == len(above) and all({*w[:2]} <= declared for w in below):
            raise InputError(
                "it seems to be TGF, with its vertices above the #, which is not supported; "
                "save it as GraphML, or delete all lines up to the #"
            )
    if all(len(w) > 2 and (w[0] + w[2]).isdigit() and w[1][:1].isalpha() for w in rows):
        kinds, targets = {w[1] for w in rows}, {w[2] for w in rows} - {"0", "1"}
        if targets and (kinds <= {"pp", "pd"} or targets & {w[0] for w in rows}):
            raise InputError(
                "its middle words may be vertices or kinds of edge; name the columns in a header "
                "line, or give --input-format sif"
            )


def _note_hidden_edge(text: str, vertices: set[str], note: Note) -> None:
    """A vertex such as the hashtag #art makes its line a comment."""
    for k, line in enumerate(io.StringIO(text), 1):
        found = re.match(r"\s*+[#%][^\s,;#%]++[\s,;]++([^\s,;]++)", line)
        if found and found[1] in vertices and not _KONECT.match(line):
            note(f"line {k} was read as a comment; if it is an edge, put its names in quotes")
            return


def read_sif(text: str, options: Options, note: Note) -> dict[str, Any]:
    """A line is a vertex, a kind of interaction, and the vertices that it joins the first to."""
    separator = "\t" if any("\t" in line.strip() for line in io.StringIO(text)) else None

    def edges() -> Iterator[Edge]:
        seen = set()
        for k, line in enumerate(io.StringIO(text), 1):
            words = [word.strip() for word in line.split(separator) if word.strip()]
            if line.lstrip().startswith("# "):
                continue
            if len(words) == 2 or (len(words) == 1 and len(words[0].split()) > 2):
                raise InputError(
                    f"line {k}: expected a vertex, a kind of interaction and more vertices, with "
                    f"tabs between them if any line has tabs; found {quote(line.strip())}"
                )
            for target in words[2:]:
                if (words[0], words[1], target) in seen:
                    note(f"line {k} repeats an interaction, which SIF counts once")
                    continue
                seen.add((words[0], words[1], target))
                yield Edge(f"line {k}", words[0], target, {"interaction": words[1]})

    return graph_document(edges(), options, note)
