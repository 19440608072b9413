"""What each column of a table holds: by its name, or else by its cells if they leave no doubt."""

from __future__ import annotations

import math

from ..numerals import parse_bitstring, parse_complex
from ..quoting import shorten
from ..source import Options, Source
from ..vectors import FLATTEN_ADVICE, is_state_length
from .header import AMPLITUDE_ROLES, Role, role_of
from .rows import Row, is_numbered_header
from .sequences import Lazy

_ASK_FOR_HEADER = "use a header such as 'bitstring,amplitude', 'index,amplitude' or 'real,imag'"

_KEY_ROLES = {Role.BITS, Role.INDEX}
_AMPLITUDES = [[Role.VALUE], [Role.REAL], [Role.REAL, Role.IMAG], [Role.IMAG, Role.REAL]]


def named_roles(source: Source, header: Row, rows: Lazy[Row], options: Options) -> list[Role]:
    """Return the role of each column of a table with a header."""
    names = header.cells[: header.width]
    firsts = rows.map(_first_cell)
    if is_numbered_header(header) and counts_from(0, firsts):
        rest = rows.map(lambda row: Row(row.line, row.cells[1:]))
        return [Role.IGNORED, *inferred_roles(source, rest, options)]
    roles = [role_of(name) for name in names]
    if roles == [None]:
        return [Role.VALUE]
    if roles[-1] is None and set(roles) <= {None, *_KEY_ROLES} and len(roles) == 2:
        # Two unknown names may be over a modulus and a phase, so the first must be a basis state.
        roles = [roles[0] or inferred_roles(source, rows, options)[0], Role.VALUE]
    if roles[0] is None and not _KEY_ROLES.isdisjoint(roles):
        roles[0] = None if names[0] else Role.IGNORED
    elif roles[0] is None:
        roles[0] = _key_role(firsts)
    amplitude_roles = [role for role in roles if role in AMPLITUDE_ROLES]
    if amplitude_roles not in _AMPLITUDES or Role.PHASE in roles:
        raise source.error(
            header.line, f"cannot tell which columns are amplitudes: {_ASK_FOR_HEADER}"
        )
    if None in roles:
        k = roles.index(None)
        cause = f"unknown column {shorten(names[k])}" if names[k] else f"column {k + 1} has no name"
        raise source.error(header.line, f"{cause}: remove it, or {_ASK_FOR_HEADER}")
    if any(roles.count(role) > 1 for role in _KEY_ROLES):
        raise source.error(header.line, "two columns name the basis state: keep one")
    return [role for role in roles if role]


def inferred_roles(source: Source, rows: Lazy[Row], options: Options) -> list[Role]:
    """Return the role of each column of a table without a header."""
    line, width = rows[0].line, len(rows[0].cells)
    if width == 1:
        return [Role.VALUE]
    if width > 3:
        raise source.error(
            line,
            f"expected at most 3 columns, found {width}: put one amplitude on each row, or if "
            f"the table is a matrix, {FLATTEN_ADVICE}",
        )
    if options.normalize and len(rows) == 2 and rows[0].cells == ["0", "1"]:
        raise source.error(line, f"0 and 1 could be numbers or column names: {_ASK_FOR_HEADER}")
    if width == 2 and not _could_be_keyed(rows):
        return [Role.REAL, Role.IMAG]
    key = _key_role(rows.map(_first_cell))
    if key is None:
        raise source.error(
            line,
            f"cannot tell what the first column is: {_ASK_FOR_HEADER}, or if the table is a "
            f"matrix, {FLATTEN_ADVICE}",
        )
    if width == 3:
        return [key, Role.REAL, Role.IMAG]
    if _could_be_parts(rows, options):
        raise source.error(
            line, f"the first column could be basis states or real parts: {_ASK_FOR_HEADER}"
        )
    return [key, Role.VALUE]


def is_vector(source: Source, row: Row, normalize: bool) -> bool:
    """Whether a table's only row is a whole vector, rather than one basis state's amplitude."""
    first = row.cells[0]
    if len(row.cells) not in (2, 3) or not parse_bitstring(first):
        return True
    if len(row.cells) == 3 or is_only_a_bitstring(first):
        return False
    if parse_complex(row.cells[1]) == 0:
        return True
    if len(first) > 1 and not normalize:
        return False
    raise source.error(
        row.line,
        "the row could be two amplitudes, or a basis state and its amplitude: "
        f"put one amplitude on each row, or {_ASK_FOR_HEADER}",
    )


def whole_number(cell: str) -> int | None:
    """Return the index in a cell, which ``numpy.savetxt`` writes as a float."""
    if cell.isascii() and cell.isdigit():
        return int(cell) if len(cell) <= 4000 else None  # int() refuses over 4,300 digits.
    value = parse_complex(cell)
    if value is None or value.imag or not 0 <= value.real < 2**53 or not value.real.is_integer():
        return None
    return int(value.real)


def counts_from(start: int, cells: Lazy[str]) -> bool:
    """Whether the cells are consecutive numbers."""
    return all(
        whole_number(cell) == k and not is_only_a_bitstring(cell)
        for k, cell in enumerate(cells, start)
    )


def could_be_vector(length: int, options: Options) -> bool:
    """Whether so many amplitudes in order would be taken as a state."""
    return options.pad or is_state_length(length)


def _first_cell(row: Row) -> str:
    return row.cells[0]


def _key_role(cells: Lazy[str]) -> Role | None:
    """Return the role of a first column with no name. Row numbers add nothing to the order."""
    if len(cells) > 1 and counts_from(0, cells):
        return Role.IGNORED
    if any(map(is_only_a_bitstring, cells)) or all(map(parse_bitstring, cells)):
        return Role.BITS
    return None


def is_only_a_bitstring(cell: str) -> bool:
    """Whether a cell, such as ``01`` or ``|1>``, is a bitstring that cannot be a number."""
    return bool(parse_bitstring(cell)) and parse_complex(cell) is None


def _could_be_keyed(rows: Lazy[Row]) -> bool:
    """Whether two columns could be basis states and their amplitudes."""
    firsts = rows.map(_first_cell)
    if any(map(is_only_a_bitstring, firsts)):
        return True
    if all(len(cell) > 1 and parse_bitstring(cell) for cell in firsts):
        return True
    seen: set[int] = set()
    if not counts_from(0, firsts):
        for index in map(whole_number, firsts):
            if index is None or index in seen:
                return False
            seen.add(index)
    return any(parse_complex(row.cells[1]) != 0 for row in rows)


def _could_be_parts(rows: Lazy[Row], options: Options) -> bool:
    """Whether two columns could be the real and imaginary parts of a vector."""
    values = (parse_complex(cell) for row in rows for cell in row.cells)
    largest = math.inf if options.normalize else 1
    return could_be_vector(len(rows), options) and all(
        value is not None and not value.imag and abs(value) <= largest for value in values
    )
