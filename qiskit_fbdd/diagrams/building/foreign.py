"""Conversion from the objects of OxiDD, ``dd`` and rustworkx."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import rustworkx as rx

from ..core.bits import as_num_vars
from ..core.builder import Builder
from ..table import NodeTable


def is_oxidd(function: object) -> bool:
    """Whether this is an OxiDD function, with or without complement edges."""
    return type(function).__name__ in ("BDDFunction", "BCDDFunction")


def is_dd(function: object) -> bool:
    """Whether this is a BDD function of the package ``dd``."""
    return (
        type(function).__module__.startswith("dd.")
        and hasattr(function, "bdd")
        and not hasattr(function, "zdd")
    )


def from_oxidd(function: Any) -> tuple[NodeTable, list[str] | None]:
    """Return the diagram over all the manager's variables, and their names if they have any."""
    if not is_oxidd(function):
        raise TypeError(f"expected an OxiDD BDD or BCDD function, not {type(function).__name__}")
    manager = function.manager
    builder = Builder(as_num_vars(manager.num_vars()))
    terminals = {manager.false(): 0, manager.true(): 1}
    root = builder.expand(function, terminals, lambda f: (f.node_var(), *f.cofactors()[::-1]))
    names = [manager.var_name(var) for var in range(builder.num_vars)]
    return builder.table(root), names if all(names) else None


def from_dd(function: Any, var_order: Sequence[str] | None) -> tuple[NodeTable, list[str]]:
    """Return the diagram, by default over the manager's variables as they were declared."""
    if not is_dd(function):
        raise TypeError(f"expected a BDD function of the package dd, not {type(function).__name__}")
    manager = function.bdd
    if var_order is None:
        # CUDD keeps the names in a set, and its levels move whenever it reorders.
        var_order = sorted(manager.vars, key=lambda name: getattr(manager.var(name), "_index", 0))
    index = {name: var for var, name in enumerate(var_order)}
    if missing := sorted(function.support - index.keys()):
        raise ValueError(f"var_order is missing {', '.join(missing[:10])}")

    def split(f: Any) -> tuple[int, Any, Any]:
        return (index[f.var], ~f.low, ~f.high) if f.negated else (index[f.var], f.low, f.high)

    builder = Builder(as_num_vars(len(var_order)))
    root = builder.expand(function, {manager.false: 0, manager.true: 1}, split)
    return builder.table(root), list(var_order)


def graph_nodes(
    graph: rx.PyDiGraph, num_vars: int | None, *, weighted: bool
) -> tuple[int, dict[Hashable, tuple[Any, ...]], Hashable]:
    """Return the arguments of ``from_nodes`` for a graph in the form of ``Diagram.graph``."""
    if not isinstance(graph, rx.PyDiGraph):
        raise TypeError(f"expected a rustworkx PyDiGraph, not {type(graph).__name__}")
    names = {
        u: int(graph[u]) if isinstance(graph[u], bool) else f"#{u}" for u in graph.node_indices()
    }
    nodes: dict[Hashable, tuple[Any, ...]] = {}
    for u, name in names.items():
        if isinstance(name, str):
            edges = [(load if weighted else (load,), v) for _, v, load in graph.out_edges(u)]
            shaped = all(isinstance(load, tuple) and len(load) == 1 + weighted for load, _ in edges)
            if not shaped or [load[0] for load, _ in edges] not in ([0, 1], [1, 0]):
                form = "(0, weight) and (1, weight)" if weighted else "0 and 1"
                raise ValueError(f"node {name!r} must have two edges, with payloads {form}")
            (load0, low), (load1, high) = sorted(edges, key=lambda edge: edge[0][0])
            nodes[name] = (graph[u], names[low], names[high], *load0[1:], *load1[1:])
    attrs = graph.attrs if isinstance(graph.attrs, dict) else {}
    roots = [u for u in names if not graph.in_degree(u) and (names[u] in nodes or not nodes)]
    if len(roots) != 1:
        if attrs.get("root") not in names:
            raise ValueError(f"the graph has {len(roots)} roots: name one in graph.attrs['root']")
        roots = [attrs["root"]]
    if num_vars is None:
        tested = [row[0] for row in nodes.values() if isinstance(row[0], int)]
        num_vars = attrs.get("num_vars", max(tested, default=-1) + 1)
    return num_vars, nodes, names[roots[0]]
