"""Whether a file that its name does not call a table can only be a table of amplitudes."""

from __future__ import annotations

import re

from ..source import Source
from .header import AMPLITUDE_ROLES, find_header, role_of
from .rows import is_data, split

_PLAIN_INTEGER = re.compile(r"[+-]?[0-9]*")
_KEYWORD_LINE = re.compile(r"\.[A-Za-z]|p \w+ [0-9]")
"""How the headers of logic formats start."""


def is_table_of_amplitudes(source: Source) -> bool:
    """Whether a header names amplitudes, or the rows hold numbers that no logic format has.

    Clauses, cubes, truth tables and edge lists are all rows of integers. So integers alone count
    only with no title above them, and in one column or parted as in CSV.
    """
    try:
        sheet = split(source)
    except ValueError:
        return False
    header, rows = find_header(sheet)
    if header and AMPLITUDE_ROLES.intersection(map(role_of, header.cells)):
        return True
    cells = [cell for row in rows for cell in row.cells if cell]
    numbers = list(filter(is_data, cells))
    if 2 * len(numbers) <= len(cells):  # A few words are mistakes, which the reader will name.
        return False
    if all(map(_PLAIN_INTEGER.fullmatch, numbers)):
        is_csv = sheet.delimiter not in " \t" or all(row.width <= 1 for row in rows)
        return is_csv and not sheet.headings
    return not any(_KEYWORD_LINE.match(" ".join(row.cells)) for row in sheet.headings)
