"""Amplitudes in a delimited table.

A row is an optional basis state, then an amplitude or its real and imaginary parts.
:mod:`.rows` splits the text, :mod:`.header` finds the header, and :mod:`.columns` gives
each column its role. A table that could be read in two ways is refused.
"""

from __future__ import annotations

import re
from itertools import chain
from statistics import mode
from typing import cast

import numpy as np

from ...inputs.aliases import AmplitudeMap
from ...inputs.wfbdd import WFBDD
from ..numerals import parse_bitstring, parse_complex, why_no_number
from ..quoting import shorten
from ..source import Options, Source
from ..vectors import PAD_ADVICE, is_state_length, state_of
from .columns import (
    could_be_vector,
    counts_from,
    inferred_roles,
    is_only_a_bitstring,
    is_vector,
    named_roles,
    whole_number,
)
from .header import AMPLITUDE_ROLES, Role, find_header, has_decimal_commas, role_of
from .rows import Row, split
from .sequences import Lazy

Column = Lazy[tuple[int, str]]
"""Each cell, with its line."""

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # As 1,234 or 1.234.


def read(source: Source, options: Options) -> WFBDD:
    """Return the diagram of the amplitudes."""
    header, rows = _table(source, options)
    if header is None:
        roles = inferred_roles(source, rows, options)
    else:
        roles = named_roles(source, header, rows, options)
    columns = {role: _column(rows, k) for k, role in enumerate(roles)}
    values = _amplitudes(source, columns)
    if not _are_in_order(columns):
        amplitudes = cast(AmplitudeMap, dict(zip(_keys(source, columns), values.tolist())))
        return WFBDD.from_amplitudes(amplitudes, normalize=options.normalize)
    if not could_be_vector(len(values), options):
        advice = PAD_ADVICE
        if header is None and rows[0].cells in (["0"], ["0", "1"]):
            advice = f"if pandas wrote the first line, pass it header=False; or else {advice}"
        raise source.error(
            rows[-1].line,
            f"the table ends after {len(values):,} amplitudes, counted from line {rows[0].line}, "
            f"but a state's length must be a power of two from 2 up: {advice}",
        )
    return state_of(values, options)


def _column(rows: Lazy[Row], k: int) -> Column:
    return rows.map(lambda row: (row.line, row.cells[k]))


def _are_in_order(columns: dict[Role, Column]) -> bool:
    """Whether the rows are a vector: they name no basis states, or all of them by rising index."""
    if (keys := columns.get(Role.BITS) or columns.get(Role.INDEX)) is None:
        return True
    return is_state_length(len(keys)) and counts_from(0, keys.map(lambda cell: cell[1]))


def _table(source: Source, options: Options) -> tuple[Row | None, Lazy[Row]]:
    """Return the header, if any, and rows of equal length with one amplitude in each."""
    sheet = split(source)
    header, rows = find_header(sheet)
    if has_decimal_commas(sheet):
        if header is not None and header.width == 1:
            rows = rows.map(lambda row: Row(row.line, [",".join(row.cells[: row.width])]))
        elif header is None and not options.flatten and could_be_vector(len(rows), options):
            _refuse_decimal_commas(source, rows)
    width = header.width if header else max(mode(row.width for row in rows), 1)
    has_empty_ends = False
    for row in rows:
        if not row.width <= width <= len(row.cells):
            raise source.error(row.line, f"expected {width} columns, found {row.width}")
        has_empty_ends = has_empty_ends or len(row.cells) > width
    if has_empty_ends:
        rows = rows.map(lambda row: Row(row.line, row.cells[:width]))
    is_named = header is not None and any(map(role_of, header.cells))
    if options.flatten and not is_named and header is not None and not header.cells[0]:
        raise source.error(header.line, "the first column has no name: remove the rows' labels")
    if (options.flatten and not is_named) or (
        header is None and len(rows) == 1 and is_vector(source, rows[0], options.normalize)
    ):
        header, rows = None, _one_cell_on_each(rows, width)
    if options.pad and not is_state_length(len(rows)):
        names_line = header.line if header and is_named else None
        _warn_of_skipped_rows(source, rows, names_line, bool(sheet.headings))
    return header, rows


def _warn_of_skipped_rows(
    source: Source, rows: Lazy[Row], names_line: int | None, has_headings: bool
) -> None:
    """Warn where an amplitude may have passed for a title or a gap, which padding would hide."""
    if has_headings and names_line is None:
        source.warn(rows[0].line, "the amplitudes are counted from here: what is above is a title")
    above = names_line or rows[0].line
    for row in rows:
        if row.line > above + 1:
            source.warn(above + 1, "the row is skipped: if it stands for an amplitude, write 0")
            return
        above = row.line


def _one_cell_on_each(rows: Lazy[Row], width: int) -> Lazy[Row]:
    return Lazy(
        lambda: (Row(row.line, [cell]) for row in rows for cell in row.cells), len(rows) * width
    )


def _refuse_decimal_commas(source: Source, rows: Lazy[Row]) -> None:
    for row in rows:
        if row.cells[1 : row.width] not in ([], ["0"]):  # "1,0" is 1 either way.
            raise source.error(
                row.line,
                f"{shorten(','.join(row.cells))} could be a decimal comma or two columns: "
                "add a header, such as 'amplitude', 'real,imag' or 'index,amplitude'",
            )


def _amplitudes(source: Source, columns: dict[Role, Column]) -> np.ndarray:
    _check_decimal_marks(source, [columns[role] for role in columns if role in AMPLITUDE_ROLES])
    column = columns.get(Role.VALUE) or columns[Role.REAL]
    values = (_number(source, *cell) for cell in column)
    if Role.IMAG in columns:
        values = (
            complex(_part(source, *real), _part(source, *imag))
            for real, imag in zip(column, columns[Role.IMAG])
        )
    return np.fromiter(values, complex, len(column))


def _check_decimal_marks(source: Source, columns: list[Column]) -> None:
    """Beside 0.5, the comma in 1,234 may set off thousands; and so may a point beside 0,5."""
    if all(any(mark in cell for _, cell in chain(*columns)) for mark in ",."):
        for line, cell in chain(*columns):
            if _GROUPED.fullmatch(cell):
                raise source.error(
                    line,
                    f"{shorten(cell)} could have a thousands separator, since the table mixes "
                    "points and commas: use one decimal mark, and no separators",
                )


def _number(source: Source, line: int, cell: str) -> complex:
    value = parse_complex(cell)
    if value is None:
        found = shorten(cell) if cell else "an empty cell"
        raise source.error(line, f"expected a finite number, found {found}{why_no_number(cell)}")
    return value


def _part(source: Source, line: int, cell: str) -> float:
    value = _number(source, line, cell)
    if value.imag:
        raise source.error(
            line, f"a real or imaginary part must be a real number, not {shorten(cell)}"
        )
    return value.real


def _keys(source: Source, columns: dict[Role, Column]) -> list[str] | list[int]:
    """Return the basis state of each row, from the bitstrings if there are indices too."""
    column = columns.get(Role.BITS) or columns[Role.INDEX]
    are_bits = Role.BITS in columns or any(is_only_a_bitstring(cell) for _, cell in column)
    keys = _bitstrings(source, column) if are_bits else _indices(source, column)
    seen: dict[object, int] = {}
    for key, (line, cell) in zip(keys, column):
        if (first := seen.setdefault(key, line)) != line:
            raise source.error(
                line, f"the basis state {shorten(cell)} is listed twice, first on line {first}"
            )
    return keys


def _bitstrings(source: Source, column: Column) -> list[str]:
    keys: list[str] = []
    for line, cell in column:
        bits = parse_bitstring(cell.replace(" ", ""))
        if bits is None or (keys and len(bits) != len(keys[0])):
            wanted = f"a bitstring of length {len(keys[0])}" if keys else "a bitstring"
            raise source.error(
                line,
                f"expected {wanted}, found {shorten(cell)}: if a spreadsheet dropped leading "
                "zeros or made it a number, save the column as text",
            )
        keys.append(bits)
    return keys


def _indices(source: Source, column: Column) -> list[int]:
    keys = []
    for line, cell in column:
        if (index := whole_number(cell)) is None:
            raise source.error(line, f"expected an index, found {shorten(cell)}")
        keys.append(index)
    if len(keys) > 2 and is_state_length(len(keys)) and keys == list(range(1, len(keys) + 1)):
        raise source.error(
            column[0][0],
            f"indices 1 to {len(keys)} could count from 1 or from 0: number the rows from 0, "
            "or add a row for index 0",
        )
    return keys
