"""Combinational AIGER, ASCII and binary. Input ``k`` is qubit ``k``."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..forms.networks.network import Network, NetworkBuilder, translated, variable
from ..inputs.formula import Formula
from .netlist import NO_LATCHES, Cover, Netlist, chosen_formula
from .quoting import shorten
from .source import Options, Source

_SYMBOL = re.compile(r"([iob])([0-9]{1,30})\s+(.+)")
_Lines = Iterator[tuple[int, str]]


class _Counts(NamedTuple):
    """The header's numbers. ``largest`` is its M, the largest index of a variable."""

    largest: int
    inputs: int
    plain_outputs: int
    outputs: int
    """With the bad-state properties, which are outputs where there is no latch."""
    gates: int


def read(source: Source, options: Options) -> Formula:
    """Return the formula of an and-inverter graph."""
    is_binary = source.data.startswith(b"aig")
    counts, network, rest = (_binary if is_binary else _ascii)(source)
    symbols = _symbols(source, counts, rest, is_binary)
    var_names, names = (
        [given.get(k, f"{kind}{k}") for k in range(count)] if (given := symbols[kind]) else None
        for kind, count in (("i", counts.inputs), ("o", counts.outputs))
    )
    if var_names and len(set(var_names)) < len(var_names):
        source.warn(None, "the names of the inputs are ignored, since two are the same")
        var_names = None
    return chosen_formula(source, options, network, var_names, names)


def _ascii(source: Source) -> tuple[_Counts, Network, _Lines]:
    lines = source.lines()
    counts, netlist = _header(source, lines, "aag"), Netlist(source)
    netlist.add_gate("0", Cover(None, (), []))

    def driven(number: int, literal: int) -> str:
        if literal < 2 or literal & 1:
            raise source.error(number, f"expected an even literal from 2 up, found {literal}")
        return str(literal)

    for number, (a,) in _section(source, lines, counts, counts.inputs, "inputs"):
        netlist.add_input(number, driven(number, a))
    outputs = [
        (number, str(a & ~1), bool(a & 1))
        for number, (a,) in _section(source, lines, counts, counts.outputs, "outputs")
    ]
    for number, (gate, a, b) in _section(source, lines, counts, counts.gates, "AND gates", 3):
        cover = Cover(number, (str(a & ~1), str(b & ~1)), [f"{~a & 1}{~b & 1}"])
        netlist.add_gate(driven(number, gate), cover)
    return counts, netlist.network(outputs), lines


def _binary(source: Source) -> tuple[_Counts, Network, _Lines]:
    stream = io.BytesIO(source.data)
    lines = ((number, line.decode("latin-1").strip()) for number, line in enumerate(stream, 1))
    counts = _header(source, lines, "aig")
    if counts.largest != counts.inputs + counts.gates:
        raise source.error(1, "in binary AIGER, the header's M must be I + L + A")
    outputs = [a for _, (a,) in _section(source, lines, counts, counts.outputs, "outputs")]
    builder = NetworkBuilder(counts.inputs)
    literals = [0, *map(variable, range(counts.inputs))]
    for gate in range(counts.gates):
        own = 2 * len(literals)
        a = own - _difference(source, stream, gate)
        b = a - _difference(source, stream, gate)
        if a == own or b < 0:
            raise source.error(None, f"AND gate {gate} is damaged: its inputs are not before it")
        literals.append(builder.all(literals[c >> 1] ^ c & 1 for c in (a, b)))
    network = builder.network(translated(outputs, literals))
    # Tools keep binary data of their own in the comment.
    symbols = re.split(rb"(?m)^c", stream.read(), maxsplit=1)[0]
    return counts, network, Source(source.name, symbols).lines()


def _difference(source: Source, stream: io.BytesIO, gate: int) -> int:
    """Read a number in groups of seven bits, lowest first. A set top bit means that more follow."""
    value = 0
    for shift in range(0, 64, 7):
        if not (byte := stream.read(1)):
            raise source.error(None, f"the file is cut short in AND gate {gate}")
        value |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            return value
    raise source.error(None, f"AND gate {gate} is damaged: a number in it has over 64 bits")


def _header(source: Source, lines: _Lines, word: str) -> _Counts:
    number, line = next(lines, (1, ""))
    fields = line.lower().split()
    if not 6 <= len(fields) <= 10 or fields[0] != word:
        raise source.error(number, f"expected the header '{word} M I L O A', found {shorten(line)}")
    values = [source.integer(number, field, "a count", 0) for field in fields[1:]]
    largest, _, latches, outputs, gates, bad, *properties = [*values, 0]
    if latches:
        raise source.error(number, NO_LATCHES)
    if any(properties):
        raise source.error(number, "constraints, justice and fairness are not supported")
    if not outputs + bad:
        raise source.error(number, "the header declares no outputs")
    return _Counts(largest, source.num_vars(number, fields[2]), outputs, outputs + bad, gates)


def _section(
    source: Source, lines: _Lines, counts: _Counts, count: int, what: str, width: int = 1
) -> Iterator[tuple[int, list[int]]]:
    """Yield the literals on each of the next ``count`` lines."""
    for done in range(count):
        number, line = next(lines, (0, ""))
        if not number:
            raise source.error(None, f"the file ends after {done} of the {count} {what} declared")
        if len(tokens := line.split()) != width:
            cause = f"expected {width} literal(s) on each line of the {what}, found {shorten(line)}"
            raise source.error(number, cause)
        literals = [source.integer(number, token, "a literal", 0) for token in tokens]
        if max(literals) >> 1 > counts.largest:
            cause = f"literal {max(literals)} exceeds the {counts.largest} variables in the header"
            raise source.error(number, cause)
        yield number, literals


def _symbols(
    source: Source, counts: _Counts, lines: _Lines, is_binary: bool
) -> dict[str, dict[int, str]]:
    """Return the names of the inputs and of the outputs, by their position."""
    symbols: dict[str, dict[int, str]] = {"i": {}, "o": {}}
    places = {
        "i": (symbols["i"], range(counts.inputs)),
        "o": (symbols["o"], range(counts.plain_outputs)),
        "b": (symbols["o"], range(counts.plain_outputs, counts.outputs)),
    }
    for number, line in lines:
        if line[0] in "cC":
            break
        where = None if is_binary else number
        if not (match := _SYMBOL.fullmatch(line)):
            cause = f"expected a symbol such as 'i0 x' after the gates, found {shorten(line)}"
            raise source.error(where, cause)
        (names, positions), k = places[match[1]], int(match[2])
        if k >= len(positions) or positions[k] in names:
            raise source.error(where, f"symbol {shorten(line)} is out of range, or a repeat")
        names[positions[k]] = match[3]
    return symbols
