"""Recognising a table of amplitudes in a file whose name does not end in .csv or .tsv."""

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
    only with no title above them, and in one column or with a delimiter such as a comma.
    """
    try:
        sheet = split(source)
    except ValueError:
        return False
    header, rows = find_header(sheet)
    if header and AMPLITUDE_ROLES.intersection(map(role_of, header.cells)):
        return True
    num_cells, num_numbers, are_integers = 0, 0, True
    for cell in (cell for row in rows for cell in row.cells if cell):
        num_cells += 1
        if is_data(cell):
            num_numbers += 1
            are_integers = are_integers and bool(_PLAIN_INTEGER.fullmatch(cell))
    if 2 * num_numbers <= num_cells:  # A few words are mistakes, which the reader will name.
        return False
    if are_integers:
        is_csv = sheet.delimiter not in " \t" or all(row.width <= 1 for row in rows)
        return is_csv and not sheet.headings
    return not any(_KEYWORD_LINE.match(" ".join(row.cells)) for row in sheet.headings)
