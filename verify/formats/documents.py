"""JSON, TOML and YAML as plain data. A number is a short integer, or else stays as its digits."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_ALIASED, MAX_NESTING
from verify.model.rational import quote

TOO_DEEP = f"the data is nested more than {MAX_NESTING} deep, which is the limit"
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")

# Each pattern is tried on the text just before the fault, a NUL, and the text just after it.
_HINTS = {
    r"\0[“”‘’]": "use straight quotation marks",
    r"\0\s*(//|/\*)": "remove the comment",
    r"[0-9]\0\s*[/%]": 'put a fraction or a percentage in quotation marks, as in "1/2"',
    r"\0\.[0-9]": "write 0.5, not .5",
    r"\0\u00a0": "replace the no-break space with a plain one",
}
_JSON_HINTS = _HINTS | {
    r",\s*\0\s*[]}]|\0,\s*[]}]": "remove the comma after the last item",
    r"\0'": "use double quotation marks",
    r"\0#": "remove the comment",
    r"\0\s*\Z": "the file seems to be cut short",
}
_YAML_HINTS = {
    r"\u00a0": "replace any no-break space with a plain one",
    r"\0\t": "indent with spaces, not tabs",
    r"\*\0|\0\*": "put a string that starts with * in quotation marks",
}


def _number(token: str) -> int | str:
    return int(token) if _INTEGER.fullmatch(token) else token


def _unique(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    found = {}
    for key, value in pairs:
        if isinstance(key, list | dict):
            raise InputError(f"a key must be a word, found {quote(key)}")
        if key in found:
            raise InputError(f"the key {quote(key)} appears twice")
        found[key] = value
    return found


def _shallow(value: Any) -> Any:
    level = [value]
    for _ in range(MAX_NESTING + 1):
        level = [entry for entry in level if isinstance(entry, list | dict)]
        if not level:
            return value
        level = [v for entry in level for v in (entry if type(entry) is list else entry.values())]
    raise InputError(TOO_DEEP)


def _syntax(text: str, line: int, column: int, problem: str, hints: dict[str, str]) -> InputError:
    at = sum(len(before) + 1 for before in text.split("\n", line)[: line - 1]) + column - 1
    around = f"{text[max(at - 200, 0) : at]}\0{text[at : at + 200]}"
    hint = next((f"; {advice}" for sign, advice in hints.items() if re.search(sign, around)), "")
    return InputError(f"line {line}, column {column}: {problem[:200]}{hint}")


def read_json(text: str, first_line: int = 1) -> Any:
    """`first_line` is where the text stands in its file, for messages."""
    try:
        data = json.loads(text, object_pairs_hook=_unique, parse_int=_number, parse_float=str)
    except json.JSONDecodeError as error:
        placed, line = "\n" * (first_line - 1) + text, first_line - 1 + error.lineno
        raise _syntax(
            placed, line, error.colno, f"not valid JSON: {error.msg}", _JSON_HINTS
        ) from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    return _shallow(data)


# Strings and comments are matched only so that the digits and dots in them are left alone.
_TOML_TOKEN = r'''(?x)
    """(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5} | \'\'\'(?:[^']++|'(?!\'\'))*+'{0,5}
  | "(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'? | \#.*
  | (?P<word>[\w.+-]++) | (?P<end>[\n,=])
'''


def read_toml(text: str) -> Any:
    import tomllib

    text = _prepared_toml(text)
    try:
        return _shallow(tomllib.loads(text, parse_float=lambda token: token.replace("_", "")))
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except InputError:
        raise
    except ValueError as error:
        place = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error), re.S)
        if not place:
            raise InputError(str(error)[:200]) from None
        problem = place[1].replace("Cannot overwrite a value", "a key appears twice")
        raise _syntax(text, int(place[2]), int(place[3]), problem, _HINTS) from None


def _prepared_toml(text: str) -> str:
    """tomllib fails on long integers, so they are quoted; it takes quadratic time on long keys."""
    dots = 0

    def prepare(token: re.Match[str]) -> str:
        nonlocal dots
        word = token["word"] or ""
        dots = 0 if token["end"] else dots + word.count(".")
        if dots > MAX_NESTING:
            raise InputError(TOO_DEEP)
        if len(word) > 600 and re.fullmatch(r"[+-]?[1-9][0-9_]*", word):
            return f'"{word.replace("_", "")}"'
        return token[0]

    return re.sub(_TOML_TOKEN, prepare, text)


def read_yaml(text: str) -> Any:
    import yaml

    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        found = _YamlBuilder(events).until_end(0)
    except yaml.MarkedYAMLError as error:
        if "nesting" in str(error.problem):  # libyaml looks ahead, and may meet its own limit first
            raise InputError(TOO_DEEP) from None
        mark = error.problem_mark or error.context_mark
        line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
        raise _syntax(text, line, column, str(error.problem), _YAML_HINTS) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(str(error).split("\n")[0]) from None
    found = [document for document in found if document is not None]
    if len(found) != 1:
        raise InputError(f"expected one YAML document, found {len(found)}")
    return _shallow(found[0])


class _YamlBuilder:
    """Builds from the parser's events, so `no`, `010` and `1:30` stay text and no tag runs code."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = self.aliased = 0

    def until_end(self, depth: int) -> list[Any]:
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        found = []
        for event in self.events:
            kind = type(event).__name__.removesuffix("Event")
            if kind in ("SequenceEnd", "MappingEnd"):
                break
            if kind == "Alias":
                found.append(self._alias(event))
            elif kind in ("Scalar", "SequenceStart", "MappingStart"):
                found.append(self._node(event, kind, depth))
        return found

    def _node(self, event: Any, kind: str, depth: int) -> Any:
        if event.tag and not re.fullmatch(
            r"tag:yaml.org,2002:(str|int|float|bool|seq|map)", event.tag
        ):
            line = event.start_mark.line + 1
            raise InputError(f"line {line}: the tag {quote(event.tag)} is not plain data")
        before = self.size
        self.size += 1
        if kind == "Scalar":
            value = event.value
            self.size += len(value)
            if event.implicit[0]:
                value = None if value.lower() in ("", "~", "null") else _number(value)
        else:
            value = self.until_end(depth + 1)
            if kind == "MappingStart":
                value = _unique(zip(value[::2], value[1::2], strict=True))
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            line = event.start_mark.line + 1
            raise InputError(f"line {line}: the alias {quote(event.anchor)} has no anchor above it")
        value, size = self.anchors[event.anchor]
        self.size += size
        self.aliased += size
        if self.aliased > MAX_ALIASED:
            raise LimitError(f"aliases expand to more than {MAX_ALIASED:,} characters, the limit")
        return value
