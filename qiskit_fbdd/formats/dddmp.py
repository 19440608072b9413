"""DDDMP in text mode. Qubit ``k`` is the ``k``-th support variable, as ``.ids`` lists them."""

from __future__ import annotations

from collections.abc import Iterator

from ..diagrams.core.builder import Builder
from ..diagrams.core.network import Network
from ..diagrams.fbdd import FBDD
from ..formulas.formula import Formula
from .header import Header
from .source import Options, Source, shorten

_VERSIONS = ("DDDMP-1.0", "DDDMP-2.0", "DDDMP-3.0")
_TERMINALS = {"0": 0, "F": 0, "1": 1, "T": 1}


def read(source: Source, options: Options) -> FBDD | Formula:
    """Return one root's diagram, or the formula of several, with complement edges resolved."""
    if b".mode B" in source.data[:200]:
        raise source.error(None, "binary DDDMP is not supported: save the file in text mode (A)")
    lines = source.lines()
    header = _header(source, lines)
    num_vars, num_roots = header.num_vars(".nsuppvars"), header.count(".nroots")
    # A node names its variable by the rank of its level among the support variables.
    levels = header.integers(".permids", num_vars)
    if len(set(levels)) < num_vars:
        raise header.error(".permids", "two variables have the same level")
    variables = sorted(range(num_vars), key=levels.__getitem__)
    builder = Builder(num_vars)
    rows = _nodes(source, lines, header, variables, builder)
    roots = header.integers(".rootids", num_roots)
    root_names = header.names(".rootnames", num_roots)
    chosen = [roots[k] for k in source.choose_outputs(options, num_roots, root_names)]
    for root in chosen:
        if root not in rows:
            raise header.error(".rootids", f"root {root} is not among the nodes")
    is_old = header.words[".ver"] == [_VERSIONS[0]]
    names = header.names(".varnames" if is_old else ".suppvarnames", num_vars)
    tables = [builder.table(rows[root][0]) for root in chosen]
    if len(tables) == 1:
        return FBDD(tables[0], names)
    return Formula(Network.of_tables(tables), names, root_names)


def _header(source: Source, lines: Iterator[tuple[int, str]]) -> Header:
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
    if header.words.get(".mode", ["A"]) != ["A"]:
        raise header.error(".mode", "only text mode (A) is supported")
    for keyword in (".nnodes", ".nsuppvars", ".nroots", ".rootids"):
        header.require(keyword, number)
    return header


def _nodes(
    source: Source,
    lines: Iterator[tuple[int, str]],
    header: Header,
    variables: list[int],
    builder: Builder,
) -> dict[int, tuple[int, int]]:
    """Return the row and the rank of each node's number, and of its negative: its complement."""
    rows: dict[int, tuple[int, int]] = {}
    declared, number = header.count(".nnodes"), max(header.lines.values())
    for number, line in lines:
        if line.lower() == ".end":
            if len(rows) != 2 * declared:
                raise source.error(
                    number, f"{len(rows) // 2} nodes, but .nnodes declares {declared}"
                )
            return rows
        if line[0] == "#":
            continue
        fields = line.split()
        if len(fields) not in (4, 5):
            raise source.error(number, f"expected a node of 4 or 5 fields, found {shorten(line)}")
        node = source.integer(number, fields[0], "a node's number", 1)
        high, low = (source.integer(number, field, "a child's number") for field in fields[-2:])
        if node in rows:
            raise source.error(number, f"node {node} is defined twice")
        if high == low == 0:
            if fields[-3] not in _TERMINALS:
                raise source.error(number, f"terminal {shorten(fields[-3])} is neither 0 nor 1")
            value = _TERMINALS[fields[-3]]
            rows[node], rows[-node] = (value, len(variables)), (1 - value, len(variables))
            continue
        rank = source.integer(number, fields[-3], "a variable's index", 0)
        for child in (high, low):
            if child not in rows:
                raise source.error(number, f"child {child} is not defined before this line")
            if rows[child][1] <= rank:
                raise source.error(number, f"variable {rank} is out of range or out of order")
        for sign in (1, -1):
            row = builder.node(variables[rank], rows[sign * low][0], rows[sign * high][0])
            rows[sign * node] = row, rank
    raise source.error(number, "the file ends before .end")
