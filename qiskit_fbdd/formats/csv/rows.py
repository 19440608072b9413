"""Splitting delimited text into the lines of words at its top, and rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from ..numerals import parse_bitstring, parse_complex, why_no_number
from ..source import Source
from .sequences import Lazy, compressed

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
        if self.cells and self.cells[-1]:
            return len(self.cells)
        return next((k for k in range(len(self.cells), 0, -1) if self.cells[k - 1]), 0)


class Sheet(NamedTuple):
    """A file's rows, in three groups."""

    comment: Row | None
    """The last comment above the body, which is where ``numpy.savetxt`` puts a header."""
    headings: list[Row]
    """Titles and headers: all that is above the first row that starts with a number."""
    body: Lazy[Row]
    delimiter: str


def split(source: Source) -> Sheet:
    """Return the rows of a file, without blank ones and without an empty margin on the left."""
    lines = _content(source)
    first = list(islice(lines, 1))
    if first and (declared := re.fullmatch(r'"?sep=([^"\w])"?', first[0][1], re.IGNORECASE)):
        delimiter, first = declared[1], []
    else:
        delimiter = _delimiter(text for _, text in _content(source))
    rows = compressed((_row(source, *line, delimiter) for line in chain(first, lines)), Row)
    start = next((k for k, row in enumerate(rows) if _starts_body(row)), None)
    if start is None:
        raise source.error(rows[-1].line if rows else None, "there are no amplitudes in the file")
    headings, body = list(islice(rows, start)), rows.without_first(start)
    if headings and len(body) > 1 and not body[0].width:
        # A gap under a title. Were it an amplitude, the vector would be one short, and refused.
        body = body.without_first(1)
        more = next((k for k, row in enumerate(body) if _starts_body(row)), 0)
        headings, body = [*headings, *islice(body, more)], body.without_first(more)
    margins = body.preceded_by(headings[-1:]).map(_num_leading_blanks)
    if all(margins):
        margin = min(margins)

        def trimmed(row: Row) -> Row:
            return Row(row.line, row.cells[min(margin, _num_leading_blanks(row)) :])

        headings, body = list(map(trimmed, headings)), body.map(trimmed)
    return Sheet(_last_comment(source, body[0].line, delimiter), headings, body, delimiter)


def _content(source: Source) -> Iterator[tuple[int, str]]:
    """Yield the lines that are neither comments nor empty rows."""
    for number, text in source.lines(keep_tabs=True):
        is_filled = text.strip(',;" \t') or text == '""'  # The second is a lone NaN, from pandas.
        if is_filled and not _COMMENT.match(text.lstrip()):
            yield number, text


def _last_comment(source: Source, before: int, delimiter: str) -> Row | None:
    last = None
    for number, text in source.lines(keep_tabs=True):
        if number >= before:
            break
        if _COMMENT.match(text.lstrip()) and '"' not in text:
            last = number, text.lstrip("#% \t")
    return _row(source, *last, delimiter) if last else None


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


def _num_leading_blanks(row: Row) -> int:
    return next((k for k, cell in enumerate(row.cells) if cell), 0)


def _delimiter(lines: Iterable[str]) -> str:
    """Guess the delimiter from the rows of numbers alone: a title may hold any punctuation."""
    numeric, line = [], ""
    for line in lines:
        if _STARTS_AS_NUMBER.match(line):
            numeric.append(line)
            if len(numeric) == 1000:  # Plenty to show a delimiter, and a long file is not held.
                break
    numeric = numeric or [line]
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
