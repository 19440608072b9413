"""Espresso PLA. Column ``k`` of the inputs is qubit ``k``; a don't-care output reads as 0.

Where espresso's manual and its program differ, this follows the program.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import takewhile

from ..diagrams.core.limits import MAX_VARS
from ..forms.networks.network import NetworkBuilder, variable
from ..inputs.formula import Formula
from .header import Header
from .netlist import cube, parity_of_rows
from .quoting import first_few, shorten
from .source import Options, Source

_KEYWORDS = (".i", ".o", ".p", ".type")
_NAME_LISTS = {".ilb": ".i", ".ob": ".o"}
"""Each list of names, and the keyword that gives its length."""
# A name, and advice on how to minimise, none of which changes the function.
_SKIPPED = (".model", ".phase", ".pair")
_MULTIPLE_VALUED = (".mv", ".kiss", ".label", ".symbolic", ".symbolic-output")
_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_SEPARATORS = str.maketrans("", "", "|,;")
_INPUT_MARKS, _OUTPUT_MARKS = "01-2?", "01-~234"
_ON_MARKS, _OFF_MARKS = "14", {"r": "03", "dr": "03-2"}
"""Most types list the rows where an output is 1. Types r and dr list those where it is 0."""
_PHASE_COMMENT = re.compile(r"#\s*\.phase\s+([01]+)")


def read(source: Source, options: Options) -> Formula:
    """Return the formula, whose outputs share their rows."""
    header, body = _parse(source)
    num_inputs, num_outputs = header.num_vars(".i"), header.count(".o")
    kind = "".join(header.words.get(".type", ["fd"])).lower()
    if kind not in _TYPES:
        raise header.error(".type", f"unknown type {shorten(kind)}: expected one of {_TYPES}")
    var_names, names = _names(source, header, ".ilb"), _names(source, header, ".ob")
    chosen = source.choose_outputs(options, num_outputs, names)
    _warn_of_complements(source, header, chosen)
    marks = _OFF_MARKS.get(kind, _ON_MARKS)
    builder = NetworkBuilder(num_inputs)
    inputs = [variable(x) for x in range(num_inputs)]
    cubes: list[dict[int, int]] = [{} for _ in chosen]  # How often each output lists each cube.
    rows: dict[int, str] = {}
    for row in _rows(source, body, num_inputs, num_inputs + num_outputs):
        if "?" not in row:  # An input marked ? matches neither value.
            a = cube(builder, inputs, row)
            rows[a] = row[:num_inputs]
            for times, k in zip(cubes, chosen):
                if row[num_inputs + k] in marks:
                    times[a] = times.get(a, 0) + 1
    outputs = []
    for times in cubes:
        listed = [a for a in times if kind != "esop" or times[a] % 2]
        if (matched := parity_of_rows(builder, inputs, [rows[a] for a in listed])) is None:
            matched = builder.parity(listed) if kind == "esop" else builder.any(listed)
        outputs.append(matched ^ (kind in _OFF_MARKS))
    return Formula(builder.network(outputs), var_names, names and [names[k] for k in chosen])


def _parse(source: Source) -> tuple[Header, Sequence[int]]:
    """Return the header, and the numbers of the rows' lines, once the rows are checked."""
    header, number = Header(source), 1
    titles, body = array("I"), array("I")  # Lines with no keyword, before .i and .o and after.
    open_list = None  # The list of names that the next line may continue.
    for number, line in source.lines():
        words = line.partition("#")[0].split()
        if not words:
            if match := _PHASE_COMMENT.fullmatch(line):
                header.words["#.phase"], header.lines["#.phase"] = [match[1]], number
            continue
        keyword = words[0].lower()
        if keyword in _NAME_LISTS:
            header.add(number, [keyword, *_listed(line.split()[1:], _length(header, keyword))])
            open_list = keyword
        elif open_list and keyword[0] != "." and _continues(header, open_list, line):
            missing = _length(header, open_list) - len(header.words[open_list])
            header.words[open_list] += _listed(line.split(), missing)
        else:
            open_list = None
            if keyword in (".e", ".end"):
                break
            if keyword in _KEYWORDS:
                header.add(number, words)
            elif keyword in _MULTIPLE_VALUED:
                cause = f"{shorten(keyword)} is not supported: only binary PLAs are"
                raise source.error(number, cause)
            elif keyword[0] != ".":
                has_size = ".i" in header.words and ".o" in header.words
                (body if has_size else titles).append(number)
            elif keyword not in _SKIPPED:
                source.warn(number, f"the unknown keyword {shorten(keyword)} is ignored")
    num_inputs = header.num_vars(".i", number)
    width = num_inputs + header.count(".o", number)
    if open_list and not body:  # The file may be cut among the names.
        header.names(open_list, _length(header, open_list))
    for at, title in _numbered(source, titles):
        if len(marks := _marks(title)) == width and not marks.strip("01-") and marks.strip("-"):
            raise source.error(at, "a row comes before .i and .o")
    num_rows = sum(1 for _ in _rows(source, body, num_inputs, width))
    if ".p" in header.words and (declared := header.count(".p")) != num_rows:
        raise source.error(number, f"the file has {num_rows} rows, but .p declares {declared}")
    return header, body


def _numbered(source: Source, numbers: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Read some lines again, which saves holding them all until the header is known."""
    lines = source.lines()
    return (next(line for line in lines if line[0] == number) for number in numbers)


def _rows(source: Source, body: Sequence[int], num_inputs: int, width: int) -> Iterator[str]:
    """A long row may go on over several lines, but must end where a line does."""
    pieces: list[str] = []
    filled, first_line = 0, 1
    for number, line in _numbered(source, body):
        first_line = first_line if filled else number
        piece, inputs_left = _marks(line), max(num_inputs - filled, 0)
        if piece[:inputs_left].strip(_INPUT_MARKS) or piece[inputs_left:].strip(_OUTPUT_MARKS):
            raise source.error(number, f"expected a row of 0, 1 and -, found {shorten(line)}")
        pieces.append(piece)
        filled += len(piece)
        if filled > width:
            raise source.error(first_line, f"the row does not have the {width} columns declared")
        if filled == width:
            yield "".join(pieces)
            pieces, filled = [], 0
    if filled:
        raise source.error(first_line, "the row is cut short")


def _marks(line: str) -> str:
    return "".join(line.partition("#")[0].split()).translate(_SEPARATORS)


def _length(header: Header, keyword: str) -> int:
    """Return how many names a list should have, or 0 if the file has not said yet."""
    size = _NAME_LISTS[keyword]
    return header.count(size) if size in header.words else 0


def _continues(header: Header, keyword: str, line: str) -> bool:
    is_row = line[0] in _INPUT_MARKS + "|"  # Even one with a mistake further on.
    return not is_row and len(header.words[keyword]) < _length(header, keyword)


def _listed(words: list[str], wanted: int) -> list[str]:
    """Return the names before any comment. A name may hold a #, so their number decides."""
    before_comment = list(takewhile(lambda word: word[0] != "#", words))
    readings = [
        before_comment,
        list(takewhile(lambda word: word != "#", words)),
        " ".join(words).partition("#")[0].split(),
    ]
    return next((names for names in readings if names and len(names) == wanted), before_comment)


def _names(source: Source, header: Header, keyword: str) -> list[str] | None:
    """Return a list's names. Those that it leaves out are called by their position, as ``o3``."""
    count, names = _length(header, keyword), header.words.get(keyword)
    if names is not None and len(names) < count <= MAX_VARS:
        source.warn(
            header.lines[keyword],
            f"{keyword} names only {len(names)} of the {count} columns, taken to be the first",
        )
        taken = set(names)
        for k in range(len(names), count):
            name = f"{keyword[1]}{k}"
            while name in taken:
                name += "_"
            names.append(name)
    return header.names(keyword, count)


def _warn_of_complements(source: Source, header: Header, chosen: Sequence[int]) -> None:
    """Espresso writes ``#.phase`` above rows that cover the complement of some outputs."""
    (phase,) = header.words.get("#.phase", [""])
    if flipped := [str(k) for k in chosen if phase[k : k + 1] == "0"]:
        source.warn(
            header.lines["#.phase"],
            f"{shorten(f'#.phase {phase}')} marks output {first_few(flipped, 20)} "
            "as complemented: the rows are read as they stand, "
            "so negate the result to get the function that espresso was given",
        )
