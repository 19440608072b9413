"""Product states: each factor is planned alone, and all share the same ancillas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from ...diagrams.analysis.levels import Levels
from ..plan import Kind, Plan, Task
from ..program import Program
from ..search import Search
from ..selection import frontier

Factor = tuple[list[int], list[Plan]]


def plans(search: Search) -> Iterator[Plan]:
    """Yield a plan for each number of ancillas at which some factor gets cheaper."""
    if search.task.kind is not Kind.STATE or not search.levelled:
        return
    levels = search.levelled[0]
    n = levels.num_vars
    cuts = [k for k, level in enumerate(levels.nodes) if len(level) == 1] + [n]
    if len(cuts) < 3:
        return
    single, factors = Program(), list[Factor]()
    known: dict[Task, list[Plan]] = {}
    for start, end in pairwise(cuts):
        if end == start + 1:
            single.prepare(levels.order[start], *levels.nodes[start][0][2:])
            continue
        last = [(1, 1, *node[2:]) for node in levels.nodes[end - 1]]
        part = Levels(end - start, list(range(end - start)), [*levels.nodes[start : end - 1], last])
        task = Task(Kind.STATE, part.to_table())
        if task not in known:
            known[task] = frontier(search.sub(task, ["factors"]))
        factors.append((levels.order[start:end], known[task]))
    for budget in sorted(
        {0} | {plan.num_ancillas for options in known.values() for plan in options}
    ):
        fitting = [[p for p in options if p.num_ancillas <= budget] for _, options in factors]
        if all(fitting):
            chosen = [
                ([*wires, *range(n, n + budget)], f[-1]) for (wires, _), f in zip(factors, fitting)
            ]
            cx = sum(plan.cx for _, plan in chosen)
            yield Plan("factors", budget, cx, partial(_emit, single, chosen))


def _emit(single: Program, chosen: Sequence[tuple[list[int], Plan]]) -> Program:
    program = Program(single.ops[:], single.phase)
    for wires, plan in chosen:
        program.extend(plan.emit(), wires)
    return program
