"""Espresso PLA. Column ``k`` of the inputs is qubit ``k``; a don't-care output reads as 0."""

from __future__ import annotations

from ..diagrams.core.network import NetworkBuilder, variable
from ..formulas.formula import Formula
from .header import Header
from .netlist import cube
from .source import Options, Source, shorten

_KEYWORDS = (".i", ".o", ".p", ".ilb", ".ob", ".type", ".model", ".phase")
_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_SEPARATORS = str.maketrans("", "", "|,;")


def read(source: Source, options: Options) -> Formula:
    """Return the formula, whose outputs share their rows."""
    header, rows = _parse(source)
    num_inputs, num_outputs = header.num_vars(".i"), header.count(".o")
    kind = "".join(header.words.get(".type", ["fd"])).lower()
    if kind not in _TYPES:
        raise header.error(".type", f"unknown type {shorten(kind)}: expected one of {_TYPES}")
    names = header.names(".ob", num_outputs)
    chosen = source.choose_outputs(options, num_outputs, names)
    # Types r and dr list where the function is off, and the others where it is on.
    marks = {"r": "0", "dr": "0-2"}.get(kind, "14")
    builder = NetworkBuilder(num_inputs)
    inputs = [variable(x) for x in range(num_inputs)]
    cubes = [(cube(builder, inputs, row), row[num_inputs:]) for row in rows]
    join = builder.parity if kind == "esop" else builder.any
    outputs = [join(a for a, row in cubes if row[k] in marks) ^ ("1" not in marks) for k in chosen]
    var_names = header.names(".ilb", num_inputs)
    return Formula(builder.network(outputs), var_names, names and [names[k] for k in chosen])


def _parse(source: Source) -> tuple[Header, list[str]]:
    header = Header(source)
    rows: list[str] = []
    pieces: list[str] = []
    filled, first_line, number = 0, 1, 1
    for number, line in source.lines():
        words = line.partition("#")[0].split()
        if not words:
            continue
        keyword = words[0].lower()
        if keyword in (".e", ".end"):
            break
        if keyword in _KEYWORDS:
            header.add(number, words)
        elif keyword.startswith("."):
            raise source.error(number, f"{shorten(keyword)} is not supported: only binary PLAs are")
        else:
            num_inputs = header.num_vars(".i", number)
            width = num_inputs + header.count(".o", number)
            # A long row may go on over several lines, but must end where a line does.
            first_line = first_line if filled else number
            piece = "".join(words).translate(_SEPARATORS)
            inputs_left = max(num_inputs - filled, 0)
            if piece[:inputs_left].strip("01-2") or piece[inputs_left:].strip("01-~234"):
                raise source.error(number, f"expected a row of 0, 1 and -, found {shorten(line)}")
            pieces.append(piece)
            filled += len(piece)
            if filled > width:
                raise source.error(
                    first_line, f"the row does not have the {width} columns declared"
                )
            if filled == width:
                rows.append("".join(pieces))
                pieces, filled = [], 0
    if filled:
        raise source.error(first_line, "the row is cut short")
    header.require(".i", number)
    header.count(".o", number)
    if ".p" in header.words and (declared := header.count(".p")) != len(rows):
        raise source.error(number, f"the file has {len(rows)} rows, but .p declares {declared}")
    return header, rows
