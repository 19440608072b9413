"""JSON: a saved diagram, a list of amplitudes, or a mapping from bitstrings to amplitudes."""

from __future__ import annotations

import json
from typing import Any

from ..diagrams.base import table_of
from ..diagrams.document import FORMAT, VERSION
from ..diagrams.fbdd import FBDD
from ..diagrams.wfbdd import WFBDD
from .numerals import parse_complex
from .source import Options, Source, shorten


def read(source: Source, options: Options) -> FBDD | WFBDD:
    """Return the diagram that the document holds or describes."""
    text = source.text
    with source.naming_errors():
        try:
            content = json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            raise source.error(error.lineno, f"invalid JSON: {error.msg}") from None
        except RecursionError:
            raise ValueError("the JSON is nested too deeply") from None
        if isinstance(content, list):
            values = [_number(value, f"entry {k}") for k, value in enumerate(content)]
            return WFBDD.from_statevector(values, normalize=options.normalize)
        if not isinstance(content, dict):
            raise ValueError("expected a list of amplitudes, or a mapping from bitstrings to them")
        if "format" in content:
            return _saved_diagram(content)
        mapping = {
            "".join(k.split()): _number(v, f"entry {shorten(k)}") for k, v in content.items()
        }
        if len(mapping) < len(content):
            raise ValueError("a bitstring is listed twice, with different spaces")
        return WFBDD.from_amplitudes(mapping, normalize=options.normalize)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"the key {shorten(key)} is listed twice")
        result[key] = value
    return result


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
    if len(parts) != 2 or not all(type(part) in (int, float) for part in parts):
        raise ValueError(f"{what} is not a number: {shorten(str(value))}")
    try:
        return complex(*parts)
    except OverflowError:
        raise ValueError(f"{what} is too large for a float") from None


def _saved_diagram(content: dict[str, Any]) -> FBDD | WFBDD:
    def field(key: str, *kinds: type) -> Any:
        if type(content.get(key)) not in kinds:
            raise ValueError(f"the field {key!r} is missing or is not of type {kinds[0].__name__}")
        return content.get(key)

    if content["format"] != FORMAT:
        raise ValueError(f"unknown format {shorten(str(content['format']))}: expected {FORMAT!r}")
    if (version := field("version", int)) > VERSION:
        raise ValueError(
            f"format version {version} is newer than {VERSION}, the last that this release "
            "reads: upgrade qiskit-fbdd"
        )
    kinds: dict[str, type[FBDD | WFBDD]] = {"FBDD": FBDD, "WFBDD": WFBDD}
    if version < 1 or field("type", str) not in kinds:
        raise ValueError("the version must be at least 1, and the type FBDD or WFBDD")
    nodes = {}
    for u, row in enumerate(field("nodes", list), 2):
        if not isinstance(row, list) or not all(type(entry) is int for entry in row[:3]):
            raise ValueError(f"node {u} must be a list that starts with three integers")
        nodes[u] = (*row[:3], *(_number(w, f"a weight of node {u}") for w in row[3:]))
    kind = kinds[content["type"]]
    diagram = kind.from_nodes(field("num_vars", int), nodes, field("root", int))
    names = field("var_names", list, type(None))
    return diagram if names is None else kind(table_of(diagram), names)
