"""JSON: a saved diagram, a list of amplitudes, or a mapping from bitstrings to amplitudes."""

from __future__ import annotations

import cmath
import json
import re
import reprlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..diagrams.core.limits import MAX_NODES, LimitError
from ..diagrams.output.document import FORMAT, VERSION
from ..inputs.base import table_of
from ..inputs.fbdd import FBDD
from ..inputs.wfbdd import WFBDD
from .numerals import parse_bitstring, parse_complex, why_no_number
from .quoting import shorten
from .source import Options, Source
from .vectors import FLATTEN_ADVICE, state_of

_PIECE = 1 << 16
"""The bytes of a long list that are parsed at once. Python's numbers take several times as many."""
_LIST_START = re.compile(rb"(?:\xef\xbb\xbf)?[ \t\r\n]*\[(?=\s*(\S))")


def read(source: Source, options: Options) -> FBDD | WFBDD:
    """Return the diagram that the document holds or describes."""
    if not options.flatten and (values := _long_list(source.data)) is not None:
        return state_of(values, options)
    text = source.text.whole()
    try:
        content = _parsed(text)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 50].strip().partition("\n")[0]
        found = shorten(rest) if rest else "the end of the file"
        line = min(error.lineno, text.rstrip().count("\n") + 1)
        cause = error.msg.removesuffix(" at")
        raise source.error(line, f"invalid JSON: {cause} at {found}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    del text
    if isinstance(content, list):
        values = np.fromiter(_listed(content, options.flatten), complex)
        del content
        return state_of(values, options)
    if not isinstance(content, dict):
        raise ValueError("expected a list of amplitudes, or a mapping from bitstrings to them")
    if "format" in content:
        return _saved_diagram(content)
    mapping = {_bitstring(k): _number(v, f"entry {shorten(k)}") for k, v in content.items()}
    if len(mapping) < len(content):
        raise ValueError("a bitstring is listed twice, in different spellings")
    return WFBDD.from_amplitudes(mapping, normalize=options.normalize)


def _parsed(text: str) -> Any:
    return json.loads(
        text, object_pairs_hook=_without_repeats, parse_int=_integer, parse_float=_real
    )


def _long_list(data: bytes) -> np.ndarray | None:
    """Read a long list of amplitudes in pieces, cut between entries that look like the first.

    Return ``None`` if anything is amiss, and leave it to the whole text to say what and where.
    """
    if len(data) < _PIECE or not (opening := _LIST_START.match(data)):
        return None
    entry_end = {b"[": rb"\]\s*,", b"{": rb"\}\s*,", b'"': rb'"\s*,'}.get(opening[1], b",")
    find_cut, start, values = re.compile(entry_end).search, opening.end(), bytearray()
    while True:
        cut = find_cut(data, start + _PIECE)
        piece = data[start : cut.end() - 1] + b"]" if cut else data[start:]
        try:
            entries = _parsed(f"[{piece.decode()}")
            values += np.fromiter(_listed(entries, False), complex).tobytes()
        except (ValueError, RecursionError):
            return None
        if not entries or not cut:
            return np.frombuffer(values, complex) if entries else None
        start = cut.end()


def _listed(entries: list[Any], flatten: bool) -> Iterator[complex]:
    """Yield a list's amplitudes. To flatten it, every inner list is a row, even one of two."""
    while flatten and any(isinstance(row, list) for row in entries):
        if len({len(row) if isinstance(row, list) else None for row in entries}) > 1:
            raise ValueError("the rows to flatten must be lists of the same length")
        entries = [entry for row in entries for entry in row]
    for k, entry in enumerate(entries):
        if isinstance(entry, list) and len(entry) > 2:
            raise ValueError(
                f"entry {k} is not a number but a list of {len(entry):,}: if the file is a "
                f"matrix, {FLATTEN_ADVICE}"
            )
        yield _number(entry, f"entry {k}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"the key {shorten(key)} is listed twice")
        result[key] = value
    return result


def _real(text: str) -> float:
    """The same as ``float``. Without Python code to call, the C parser would ignore Ctrl-C."""
    return float(text)


def _integer(digits: str) -> int:
    if len(digits) > 400:  # No float is this large, and int() takes quadratic time.
        raise ValueError(f"the number {shorten(digits)} is too large")
    return int(digits)


def _bitstring(key: str) -> str:
    bits = parse_bitstring("".join(key.split()))
    if bits is None:
        raise ValueError(
            f"the key {shorten(key)} is empty or holds a character other than 0 and 1: "
            "expected a mapping from bitstrings to amplitudes"
        )
    return bits


def _number(value: Any, what: str) -> complex:
    """A number, a string, ``[re, im]``, or an object with those two parts."""
    parts = value
    if isinstance(value, str) and (number := parse_complex(value)) is not None:
        return number
    if isinstance(value, dict):
        keys = ("re", "im") if "re" in value else ("real", "imag")
        parts = [value.get(key) for key in keys] if len(value) == 2 else []
    elif not isinstance(value, list):
        parts = [value, 0]
    parts = [_real_in_string(part) if isinstance(part, str) else part for part in parts]
    if len(parts) != 2 or not all(type(part) in (int, float) for part in parts):
        advice = why_no_number(value) if isinstance(value, str) else ""
        raise ValueError(f"{what} is not a number: {reprlib.repr(value)}{advice}")
    try:
        number = complex(*parts)
    except OverflowError:
        raise ValueError(f"{what} is too large for a float") from None
    if not cmath.isfinite(number):
        raise ValueError(f"{what} must be finite, not {reprlib.repr(value)}")
    return number


def _real_in_string(text: str) -> float | None:
    number = parse_complex(text)
    return None if number is None or number.imag else number.real


def _saved_diagram(content: dict[str, Any]) -> FBDD | WFBDD:
    def field(key: str, *kinds: type) -> Any:
        if type(content.get(key)) not in kinds:
            raise ValueError(f"the field {key!r} is missing or is not of type {kinds[0].__name__}")
        return content.get(key)

    if content["format"] != FORMAT:
        raise ValueError(f"unknown format {reprlib.repr(content['format'])}: expected {FORMAT!r}")
    if (version := field("version", int)) > VERSION:
        raise ValueError(
            f"format version {version} is newer than {VERSION}, the last that this release "
            "reads: upgrade qiskit-fbdd"
        )
    kinds: dict[str, type[FBDD | WFBDD]] = {"FBDD": FBDD, "WFBDD": WFBDD}
    if version < 1 or field("type", str) not in kinds:
        raise ValueError("the version must be at least 1, and the type FBDD or WFBDD")
    if (size := len(field("nodes", list))) > MAX_NODES:
        raise LimitError(f"{size:,} nodes are over the limit of {MAX_NODES:,}")
    nodes = {}
    for u, row in enumerate(field("nodes", list), 2):
        if not isinstance(row, list) or not all(type(entry) is int for entry in row[:3]):
            raise ValueError(f"node {u} must be a list that starts with three integers")
        nodes[u] = (*row[:3], *(_number(w, f"a weight of node {u}") for w in row[3:]))
    kind = kinds[content["type"]]
    diagram = kind.from_nodes(field("num_vars", int), nodes, field("root", int))
    names = field("var_names", list, type(None))
    return diagram if names is None else kind(table_of(diagram), names)
