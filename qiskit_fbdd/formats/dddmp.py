"""DDDMP, text or binary. Qubit ``k`` is the ``k``-th support variable, as ``.ids`` lists them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ..diagrams.core.builder import Builder
from ..forms.networks.network import FALSE, TRUE, Network, NetworkBuilder, variable
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula
from . import dddmp_binary
from .header import Header
from .quoting import shorten
from .source import Options, Source

_VERSIONS = ("DDDMP-1.0", "DDDMP-2.0", "DDDMP-3.0")
_TERMINALS = {"0": 0, "F": 0, "1": 1, "T": 1}
_BINARY_MODE = re.compile(rb"^[ \t]*\.mode[ \t]+B\s", re.MULTILINE)
_START_OF_NODES = re.compile(rb"^[ \t]*\.nodes[ \t\r]*\n", re.MULTILINE)

_COPIES, _ALWAYS_COPIED = 4, 1_000_000
"""Each root gets a diagram of its own, which gives cheaper circuits, while those diagrams together
have at most ``_COPIES`` times the file's nodes, or ``_ALWAYS_COPIED`` nodes if that is more.
With no such limit, memory would grow as the roots times the nodes."""

_Node = tuple[int | None, int, int, int, int]
"""A line, a node's number, its variable's rank, its 1-child and its 0-child.

A terminal has its value for a rank, and 0 for both children.
"""


def read(source: Source, options: Options) -> FBDD | Formula:
    """Return one root's diagram, or the formula of several, with complement edges resolved."""
    text, binary = _parts(source)
    lines = text.lines()
    header = _header(source, lines, "A" if binary is None else "B")
    num_vars, num_roots = header.num_vars(".nsuppvars"), header.count(".nroots")
    # A node names its variable by the rank of its level among the support variables.
    levels = header.integers(".permids", num_vars)
    if len(set(levels)) < num_vars:
        raise header.error(".permids", "two variables have the same level")
    variables = sorted(range(num_vars), key=levels.__getitem__)
    builder = Builder(num_vars)
    if binary is None:
        rows = _rows(source, _text_nodes(source, lines, header), variables, builder)
    else:
        nodes = dddmp_binary.nodes(source, binary, header.count(".nnodes"), num_vars)
        rows = _rows(source, nodes, variables, builder)
    roots = header.integers(".rootids", num_roots)
    root_names = header.names(".rootnames", num_roots)
    indices = source.choose_outputs(options, num_roots, root_names)
    chosen = [roots[k] for k in indices]
    for root in chosen:
        if root not in rows:
            raise header.error(".rootids", f"root {root} is not among the nodes")
    is_old = header.words[".ver"] == [_VERSIONS[0]]
    names = header.names(".varnames" if is_old else ".suppvarnames", num_vars)
    _warn_of_free_variables(source, header, num_vars, names)
    tops = [rows[root][0] for root in chosen]
    if len(tops) == 1 and not options.as_formula:
        return FBDD(builder.table(tops[0]), names)
    network = _network(builder, tops, len(rows) + num_vars)
    return Formula(network, names, root_names and [root_names[k] for k in indices])


def _network(builder: Builder, tops: list[int], size: int) -> Network:
    """Give each root a diagram of its own, unless that copies shared nodes too many times."""
    tables, room = [], max(_ALWAYS_COPIED, _COPIES * size)
    for top in tops:
        tables.append(table := builder.table(top))
        room -= table.size + table.num_vars
        if room < 0:
            return _multiplexers(builder, tops)
    return Network.of_tables(tables)


def _multiplexers(builder: Builder, tops: list[int]) -> Network:
    """Return the network with one multiplexer for each node, which all the roots share."""
    network, literals = NetworkBuilder(builder.num_vars), [FALSE, TRUE]
    for var, low, high in zip(builder.var[2:], builder.low[2:], builder.high[2:]):
        branches = (variable(var) ^ 1, literals[low]), (variable(var), literals[high])
        literals.append(network.any(map(network.all, branches)))
    return network.network([literals[top] for top in tops])


def _parts(source: Source) -> tuple[Source, bytes | None]:
    """Return the file's text, and the binary nodes that follow it, if any."""
    start = _START_OF_NODES.search(source.data)
    if start and _BINARY_MODE.search(source.data, 0, start.start()):
        return Source(source.name, source.data[: start.end()]), source.data[start.end() :]
    return source, None


def _warn_of_free_variables(
    source: Source, header: Header, num_vars: int, names: list[str] | None
) -> None:
    """The solutions are counted over fewer variables than the file's writer had."""
    if ".nvars" not in header.words or (num_free := header.count(".nvars") - num_vars) <= 0:
        return
    support = set(names or ())
    free = [name for name in header.words.get(".orderedvarnames", ()) if name not in support]
    which = f"{num_free:,} of the {num_free + num_vars:,} variables"
    if len(free) == num_free:
        which = ", ".join(map(shorten, free[:10]))
        if num_free > 10:
            which += f" and {num_free - 10:,} more"
    verb = "gets" if num_free == 1 else "get"
    source.warn(
        header.lines[".nvars"], f"{which} {verb} no qubit: only variables that a root depends on do"
    )


def _header(source: Source, lines: Iterator[tuple[int, str]], mode: str) -> Header:
    header, number = Header(source), 1
    for number, line in lines:
        if line.lower() == ".nodes":
            break
        if line[0] == ".":
            header.add(number, line.split())
        elif line[0] != "#":
            raise source.error(number, f"expected a keyword such as .ver, found {shorten(line)}")
    else:
        raise source.error(number, "the file ends before .nodes")
    header.require(".ver", number)
    if (version := " ".join(header.words[".ver"])) not in _VERSIONS:
        raise header.error(".ver", f"unknown version {shorten(version)}")
    if header.words.get(".mode", ["A"]) != [mode]:
        raise header.error(".mode", "expected mode A, or mode B in a file never saved as text")
    for keyword in (".nnodes", ".nsuppvars", ".nroots", ".rootids"):
        header.require(keyword, number)
    return header


def _text_nodes(
    source: Source, lines: Iterator[tuple[int, str]], header: Header
) -> Iterator[_Node]:
    declared, count, number = header.count(".nnodes"), 0, max(header.lines.values())
    for number, line in lines:
        if line.lower() == ".end":
            if count != declared:
                raise source.error(number, f"{count} nodes, but .nnodes declares {declared}")
            return
        if line[0] == "#":
            continue
        fields, count = line.split(), count + 1
        if len(fields) not in (4, 5):
            raise source.error(number, f"expected a node of 4 or 5 fields, found {shorten(line)}")
        node = source.integer(number, fields[0], "a node's number", 1)
        high, low = (source.integer(number, field, "a child's number") for field in fields[-2:])
        if high or low:
            rank = source.integer(number, fields[-3], "a variable's index", 0)
            yield number, node, rank, high, low
        elif fields[-3] in _TERMINALS:
            yield number, node, _TERMINALS[fields[-3]], 0, 0
        else:
            raise source.error(number, f"terminal {shorten(fields[-3])} is neither 0 nor 1")
    raise source.error(number, "the file ends before .end")


def _rows(
    source: Source, nodes: Iterable[_Node], variables: list[int], builder: Builder
) -> dict[int, tuple[int, int]]:
    """Return the row and the rank of each node's number, and of its negative: its complement."""
    rows: dict[int, tuple[int, int]] = {}
    for line, node, rank, high, low in nodes:
        if node in rows:
            raise source.error(line, f"node {node} is defined twice")
        if high == low == 0:
            rows[node], rows[-node] = (rank, len(variables)), (1 - rank, len(variables))
            continue
        for child in (high, low):
            if child not in rows:
                raise source.error(line, f"child {child} is not defined before this line")
            if not 0 <= rank < rows[child][1]:
                raise source.error(line, f"variable {rank} is out of range or out of order")
        for sign in (1, -1):
            row = builder.node(variables[rank], rows[sign * low][0], rows[sign * high][0])
            rows[sign * node] = row, rank
    return rows
