"""Finding a table's header among its titles, and what the names in it mean."""

from __future__ import annotations

import re
from enum import Enum

from .rows import Row, Sheet, is_data, is_numbered_header
from .sequences import Lazy


class Role(Enum):
    """What a column holds. The value matches its names, in lower case and letters only."""

    BITS = "bitstrings?|bits?|basis|(basis)?states?|ket|key|string|determinant"
    INDEX = "index|idx|[ikn]"
    VALUE = "amplitudes?|amps?|values?|coefficients?|coeffs?|psi|statevector"
    REAL = f"({VALUE})?(re|real)(part)?({VALUE})?"
    IMAG = f"({VALUE})?(im|imag|imaginary)(part)?({VALUE})?"
    MAGNITUDE = ".*probab.*|probs?|p|counts?|shots|frequency|magnitude|mag|abs|modulus"
    PHASE = "(phase|angle|arg).*"
    IGNORED = "remarks?|comments?|notes?|description|unnamed"


AMPLITUDE_ROLES = {Role.VALUE, Role.REAL, Role.IMAG}
_DECISIVE_ROLES = {Role.REAL, Role.IMAG, Role.MAGNITUDE, Role.PHASE}
"""A line with one of these changes what the numbers mean, so it cannot pass for a title."""


def role_of(name: str) -> Role | None:
    """Return the role of a column with this name, if the name is a known one."""
    name = name[:100].lower()
    if re.search(r"\|.+\||\^2|\*\*2|²", name):
        return Role.MAGNITUDE
    letters = re.sub("[^a-z]", "", name)
    return next((role for role in Role if re.fullmatch(role.value, letters)), None)


def find_header(sheet: Sheet) -> tuple[Row | None, Lazy[Row]]:
    """Return the header, if there is one, and the rows below it."""
    body, width = sheet.body, sheet.body[0].width
    headings = [_names(row, width, sheet.delimiter) for row in sheet.headings]
    for k in reversed(range(len(headings))):
        row = headings[k]
        if row.width >= width and AMPLITUDE_ROLES & _roles(row) and _is_header(row, width):
            return row, body.preceded_by(headings[k + 1 :])
    # A line with a number in it, as wide as the table, is a row with a mistake and not a title.
    end = len(headings)
    while end and headings[end - 1].width == width and _has_data(headings[end - 1]):
        end -= 1
    rows = body.preceded_by(headings[end:])
    if end and _is_header(headings[end - 1], width):
        return headings[end - 1], rows
    if end and headings[end - 1].width == 1 and _roles(headings[end - 1]) == {Role.VALUE}:
        # One column that is split at its decimal commas, or else a title.
        return (headings[end - 1] if has_decimal_commas(sheet) else None), rows
    if sheet.comment and (comment := _names(sheet.comment, width, sheet.delimiter)).width == width:
        roles = _roles(comment)
        if roles & _DECISIVE_ROLES or (None not in roles and roles & AMPLITUDE_ROLES):
            return comment, rows
    return None, rows


def has_decimal_commas(sheet: Sheet) -> bool:
    """Whether each row, split at commas, could as well be one number with a decimal comma."""
    number = r"(?:0|[1-9][0-9]*)(?:,[0-9]+)?(?:e[+-]?[0-9]+)?"
    pattern = re.compile(rf"[+-]?{number}(?:[+-]{number})?[ij]?", re.IGNORECASE)
    return (
        sheet.delimiter == ","
        and all(pattern.fullmatch(",".join(row.cells[: row.width])) for row in sheet.body)
        and any(row.width > 1 for row in sheet.body)
    )


def _roles(row: Row) -> set[Role | None]:
    return {role_of(name) for name in set(row.cells) if name}


def _is_header(row: Row, width: int) -> bool:
    roles = _roles(row)
    all_known = row.width > 1 and None not in roles
    return row.width == width or all_known or bool(roles & _DECISIVE_ROLES)


def _has_data(row: Row) -> bool:
    return not is_numbered_header(row) and any(map(is_data, row.cells))


def _names(row: Row, width: int, delimiter: str) -> Row:
    """Split a heading again, since it may not use the delimiter that the numbers do."""
    text = " ".join(row.cells[: row.width])
    for separator in ("[,;]", r"[,;\s]+"):
        names = re.split(separator, text, maxsplit=10)
        is_plausible = len(names) == width or separator == "[,;]"
        if len(names) > 1 and all(row.cells[:1]) and is_plausible and all(map(role_of, names)):
            return Row(row.line, names)
    return Row(row.line, [text]) if delimiter == " " and width == 1 else row
