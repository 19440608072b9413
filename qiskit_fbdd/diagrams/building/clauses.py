"""Diagrams of formulas in conjunctive and disjunctive normal form."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable

from ..core.bits import as_num_vars
from ..core.network import Network, NetworkBuilder, variable
from ..table import NodeTable
from .engine import Engine, Function, build


def from_clauses(
    clauses: Iterable[Iterable[int]],
    num_vars: int | None,
    max_nodes: int,
    hidden: Collection[int] = (),
) -> NodeTable:
    """Return the diagram of a CNF, with the ``hidden`` variables quantified existentially."""
    checked, num_vars = _checked(clauses, num_vars)
    used = sorted({abs(literal) - 1 for clause in checked for literal in clause})

    def conjoin(engine: Engine) -> Function:
        # A clause is false on one cube, unless it holds a literal and its negation.
        parts = [
            engine.cube([(abs(literal) - 1, literal < 0) for literal in clause], False)
            for clause in checked
            if not any(-literal in clause for literal in clause)
        ]
        result = engine.combine(operator.and_, parts)
        if quantified := [(var, True) for var in used if var in hidden]:
            result = engine.apply(result.exists, engine.cube(quantified))
        return result

    return build(num_vars, used, max_nodes, conjoin)


def network_of(clauses: Iterable[Iterable[int]], num_vars: int | None) -> Network:
    """Return the network of a CNF."""
    checked, num_vars = _checked(clauses, num_vars)
    builder = NetworkBuilder(num_vars)
    parts = [builder.any(variable(abs(k) - 1) ^ (k < 0) for k in clause) for clause in checked]
    return builder.network([builder.all(parts)])


def _checked(clauses: Iterable[Iterable[int]], num_vars: int | None) -> tuple[list[set[int]], int]:
    checked = [_literals(clause, number) for number, clause in enumerate(clauses, 1)]
    needed = max((abs(literal) for clause in checked for literal in clause), default=0)
    num_vars = as_num_vars(needed if num_vars is None else num_vars)
    if needed > num_vars:
        raise ValueError(f"literal {needed} exceeds the {num_vars} variables of the formula")
    return checked, num_vars


def _literals(clause: Iterable[int], number: int) -> set[int]:
    try:
        literals = set(map(operator.index, clause))
    except TypeError:
        raise TypeError(f"clause {number} must be a list of integers, not {clause!r}") from None
    if 0 in literals:
        raise ValueError(f"clause {number} holds 0, but variables are numbered from 1")
    return literals
