"""Splitting delimited text into the lines of words at its top, and rows of cells."""

from __future__ import annotations

import csv
import re
from itertools import islice
from typing import NamedTuple

from ..numerals import parse_bitstring, parse_complex, why_no_number
from ..source import Source

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)|%\s|```")  # But #DIV/0! and #N/A are cells.
_FAILED_NUMBER = re.compile(r"[(+-]*(?:nan|inf|infinity)|n/?a|null|none|#\S+", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[\s,;\"'=(|+-]*\.?[0-9]")
_SPACED_SIGN = re.compile(r" ([+-]) (\S+)(?: ([ij])\b)?")


class Row(NamedTuple):
    """The cells on one line."""

    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, up to the last that is not empty."""
        return next((k for k in range(len(self.cells), 0, -1) if self.cells[k - 1]), 0)


class Sheet(NamedTuple):
    """A file's rows, in three groups."""

    comment: Row | None
    """The last comment above the body, which is where ``numpy.savetxt`` puts a header."""
    headings: list[Row]
    """Titles and headers: all that is above the first row that starts with a number."""
    body: list[Row]
    delimiter: str


def split(source: Source) -> Sheet:
    """Return the rows of a file, without blank ones and without an empty margin on the left."""
    lines, comments = [], []
    for number, text in source.lines(keep_tabs=True):
        if _COMMENT.match(text.lstrip()):
            comments.append((number, text.lstrip("#% \t")))
        elif text.strip(',;" \t') or text == '""':  # The second is a lone NaN, from pandas.
            lines.append((number, text))
    if lines and (declared := re.fullmatch(r'"?sep=([^"\w])"?', lines[0][1], re.IGNORECASE)):
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = _delimiter([text for _, text in lines])
    rows = [_row(source, number, text, delimiter) for number, text in lines]
    start = next((k for k, row in enumerate(rows) if _starts_body(row)), None)
    if start is None:
        raise source.error(lines[-1][0] if lines else None, "there are no amplitudes in the file")
    if 0 < start < len(rows) - 1 and not rows[start].width:
        # A gap under a title. Were it an amplitude, the vector would be one short, and refused.
        del rows[start]
        start = next((k for k in range(start, len(rows)) if _starts_body(rows[k])), start)
    if margin := min(map(_indent, rows[max(start - 1, 0) :])):
        rows = [Row(row.line, row.cells[min(margin, _indent(row)) :]) for row in rows]
    above = [(k, text) for k, text in comments if k < rows[start].line and '"' not in text]
    comment = _row(source, *above[-1], delimiter) if above else None
    return Sheet(comment, rows[:start], rows[start:], delimiter)


def is_data(cell: str) -> bool:
    """Whether a cell is a number or a bitstring, or what a program writes for a failed one."""
    is_bitstring = bool(parse_bitstring(cell.replace(" ", "")))
    has_failed = bool(_FAILED_NUMBER.fullmatch(cell) or why_no_number(cell))
    return is_bitstring or has_failed or parse_complex(cell) is not None


def is_numbered_header(row: Row) -> bool:
    """Whether a row is ``,0,1``, which pandas writes over an index and columns without names."""
    return row.cells in (["", "0"], ["", "0", "1"], ["", "0", "1", "2"])


def _starts_body(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    return not is_numbered_header(row) and (not cells or is_data(cells[0]))


def _indent(row: Row) -> int:
    return next((k for k, cell in enumerate(row.cells) if cell), 0)


def _delimiter(lines: list[str]) -> str:
    """Only rows of numbers count, since a title may hold any punctuation."""
    numeric = list(islice(filter(_STARTS_AS_NUMBER.match, lines), 1000)) or lines[-1:]
    sample = re.sub(r'"[^"]*"', "0", "\n".join(line.strip() for line in numeric))
    if ";" in sample:
        return ";"
    if "\t" in sample and ",\t" not in sample:
        return "\t"
    return "," if "," in sample else " "


def _row(source: Source, line: int, text: str, delimiter: str) -> Row:
    if delimiter == " ":
        # "1 - 2 i" is one number, and "1 -2i" is two.
        text = _SPACED_SIGN.sub(r"\1\2\3", " ".join(text.split()))
    if '"' not in text:
        return Row(line, [cell.strip() for cell in text.split(delimiter)])
    if text.count('"') % 2:
        raise source.error(line, "a quotation mark is never closed")
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(line, f"cannot split the line into cells: {error}") from None
    return Row(line, [cell.strip() for cell in cells])
