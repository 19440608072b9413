"""Amplitudes in a delimited table.

A row is an optional basis state, then an amplitude or its real and imaginary parts. A header
may name the columns. Without one they are inferred, and a table that could be read in two ways
is refused.
"""

from __future__ import annotations

import csv
import re
from typing import Any

from ..diagrams.wfbdd import WFBDD
from .numerals import parse_complex
from .source import Options, Source, shorten

Row = tuple[int, list[str]]

_ROLES = {
    "bits": "bitstring bitstrings bits bit basis basisstate state ket key string determinant",
    "index": "index idx i k n x",
    "real": "re real realpart reamplitude amplitudereal amplitudere",
    "imag": "im imag imaginary imaginarypart imagpart imamplitude amplitudeimag amplitudeim",
    "value": "amplitude amplitudes amp value values coefficient coeff psi",
    "other": "probability probabilities prob p count counts phase angle arg",
}
_ROLE_OF = {name: role for role, names in _ROLES.items() for name in names.split()}
_BITSTRING = re.compile(r"(?:0b|\||'|=\")?([01]+)[>⟩\"]?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_ASK_FOR_HEADER = "add a header such as 'bitstring,amplitude', 'index,amplitude' or 'real,imag'"


def read(source: Source, options: Options) -> WFBDD:
    """Return the diagram of the amplitudes."""
    header, rows = _table(source)
    if header is None and len(rows) == 1 and not _is_one_entry(rows[0][1]):
        rows = [(rows[0][0], [cell]) for cell in rows[0][1]]
    width = len(rows[0][1] if header is None else header[1])
    for line, cells in rows:
        if len(cells) != width:
            raise source.error(line, f"expected {width} columns, found {len(cells)}")
    roles = _inferred_roles(source, rows) if header is None else _named_roles(source, header, rows)
    column = {role: k for k, role in enumerate(roles)}
    factors = {"value": 1, "real": 1, "imag": 1j}
    values = [
        sum(_number(source, line, cells[column[r]]) * f for r, f in factors.items() if r in column)
        for line, cells in rows
    ]
    key_role = next((role for role in ("bits", "index") if role in column), None)
    with source.naming_errors():
        if key_role is None:
            return WFBDD.from_statevector(values, normalize=options.normalize)
        keys = _keys(source, [(line, cells[column[key_role]]) for line, cells in rows], key_role)
        return WFBDD.from_amplitudes(dict(zip(keys, values)), normalize=options.normalize)


def _table(source: Source) -> tuple[Row | None, list[Row]]:
    """Return the last line of words before the numbers, and the rows of numbers."""
    lines = [(k, text) for k, text in source.lines() if text[0] != "#" and text.strip(',;" \t')]
    if lines and lines[0][1].lower().startswith("sep="):
        del lines[0]
    last = lines[-1][1] if lines else ""
    unquoted = re.sub(r'"[^"]*"', "", " ".join(text for _, text in lines[-50:]))
    delimiter = next((d for d in ";\t" if d in last), "," if "," in unquoted else " ")
    header, rows = None, list[Row]()
    for line, text in lines:
        try:
            whole = delimiter == " " and parse_complex(text) is not None
            cells = (
                [text]
                if whole
                else next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            )
        except csv.Error as error:
            raise source.error(line, str(error)) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if rows or not _is_heading(cells):
            rows.append((line, cells))
        elif cells:
            header = line, cells
    if not rows:
        raise source.error(None, "there are no amplitudes in the file")
    if delimiter == "," and all(_DECIMAL_COMMA.fullmatch(",".join(cells)) for _, cells in rows):
        if header is not None and len(header[1]) == 1:
            return header, [(line, [".".join(cells)]) for line, cells in rows]
        if header is None and len({cells[0] for _, cells in rows}) < len(rows):
            for line, cells in rows:
                if cells[1:] not in ([], ["0"], ["1"]):
                    cause = "could be a decimal comma or two columns: add a header"
                    raise source.error(
                        line, f"{shorten(','.join(cells))} {cause}, 'amplitude' or 'real,imag'"
                    )
    if header is not None and len(header[1]) != len(rows[0][1]):
        is_title = not any(_role(name) in ("real", "imag", "other") for name in header[1])
        header = None if is_title else header
    return header, rows


def _is_heading(cells: list[str]) -> bool:
    """Whether a line is a title or a header, rather than a row with a mistake in it."""
    if not cells or cells == ["", "0"]:  # The second is what pandas writes over a bare column.
        return True
    numbers = [c for c in cells if _BITSTRING.fullmatch(c) or parse_complex(c) is not None]
    return not numbers or any(_role(cell) in ("value", "real") for cell in cells)


def _is_one_entry(cells: list[str]) -> bool:
    return len(cells) in (2, 3) and len(cells[0]) > 1 and bool(_BITSTRING.fullmatch(cells[0]))


def _role(name: str) -> str | None:
    return _ROLE_OF.get(re.sub("[^a-z]", "", name.lower()))


def _named_roles(source: Source, header: Row, rows: list[Row]) -> list[str | None]:
    line, names = header
    roles = [_role(name) if name else "index" for name in names]
    if len(roles) == 1 and roles != ["other"]:
        return ["value"]
    if not {"value", "real"} & set(roles) and "other" not in roles:
        inferred = _inferred_roles(source, rows)
        if "imag" not in inferred:
            roles = [
                role if role in ("bits", "index") else guess for role, guess in zip(roles, inferred)
            ]
    given = sorted(role for role in roles if role in ("value", "real", "imag"))
    unread = [name for name, role in zip(names, roles) if role is None]
    has_phase = any(name.lower().startswith(("phase", "angle", "arg")) for name in names)
    if given not in (["value"], ["real"], ["imag", "real"]) or has_phase:
        raise source.error(line, f"cannot tell which columns are amplitudes: {_ASK_FOR_HEADER}")
    if unread:
        raise source.error(line, f"unknown column {shorten(unread[0])}: {_ASK_FOR_HEADER}")
    return roles


def _inferred_roles(source: Source, rows: list[Row]) -> list[str | None]:
    line, width = rows[0][0], len(rows[0][1])
    if width == 1:
        return ["value"]
    if width > 3:
        raise source.error(line, f"expected at most 3 columns, found {width}")
    firsts = [cells[0] for _, cells in rows]
    tail: list[str | None] = ["value"] if width == 2 else ["real", "imag"]
    all_keys = all(first.isdigit() or _BITSTRING.fullmatch(first) for first in firsts)
    if width == 2:
        repeated_digit = max(map(len, firsts)) == 1 and len(set(firsts)) < len(firsts)
        has_real_part = any(not first.isdigit() for first in firsts)
        is_real = not any(parse_complex(cells[1]) for _, cells in rows)
        if (
            repeated_digit
            or is_real
            or (has_real_part and not any(len(f) > 1 and _BITSTRING.fullmatch(f) for f in firsts))
        ):
            return ["real", "imag"]
    if all_keys and firsts == [str(k) for k in range(len(rows))]:
        return ["index", *tail]
    if all_keys and not all(_BITSTRING.fullmatch(first) for first in firsts):
        raise source.error(line, f"cannot tell what the first column is: {_ASK_FOR_HEADER}")
    return ["bits", *tail]


def _number(source: Source, line: int, cell: str) -> complex:
    value = parse_complex(cell)
    if value is None:
        raise source.error(line, f"expected a finite number, found {shorten(cell)}")
    return value


def _keys(source: Source, cells: list[tuple[int, str]], role: str) -> list[Any]:
    if any(len(cell) > 1 and cell[0] == "0" for _, cell in cells):
        role = "bits"
    keys: dict[Any, None] = {}
    for line, cell in cells:
        if role == "index":
            key: Any = source.integer(line, cell, "an index", 0)
        elif match := _BITSTRING.fullmatch(cell):
            key = match[1]
            if keys and len(key) != len(next(iter(keys))):
                raise source.error(
                    line,
                    f"bitstring {shorten(key)} is not as long as the first: if a spreadsheet "
                    "dropped leading zeros, save the column as text",
                )
        else:
            raise source.error(line, f"expected a bitstring, found {shorten(cell)}")
        if key in keys:
            raise source.error(line, f"the basis state {shorten(cell)} is listed twice")
        keys[key] = None
    return list(keys)
