"""Oracles that first combine variables with small reversible gadgets.

Where the function depends on two variables only through their XOR or AND, or on three through
their majority or their sum, a gadget computes that and the function loses a variable. Formulas
fall apart this way, a comparison becomes a ripple of majorities, and a symmetric function a tree
of adders. Any construction then finishes the smaller function, and the gadgets are undone.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from ...diagrams import boolean
from ...diagrams.engine import build
from ...diagrams.limits import DEFAULT_MAX_NODES
from ...diagrams.symmetries import cofactor_fingerprints
from ...diagrams.table import NodeTable, make_table
from ..plan import Kind, Plan, Task
from ..program import FRAME, Op, inverted
from ..search import Search

_MAX_SIZE = 400_000
"""Nodes times tested variables."""

_MAX_STAGES = 12


@dataclass(frozen=True)
class _Stage:
    """After ``ops``, the function is ``table`` of the qubits, which may include new ancillas."""

    table: NodeTable
    ops: tuple[Op, ...] = ()

    def after(self, table: NodeTable, *gates: tuple[str | int, ...]) -> _Stage:
        added = [(str(name), tuple(map(int, qubits)), (), FRAME) for name, *qubits in gates]
        return _Stage(table, (*self.ops, *added))

    def given(self, variables: tuple[int, ...], *bits: int) -> NodeTable:
        return boolean.restrict(self.table, dict(zip(variables, bits)))

    def negating(self, variables: list[int]) -> _Stage:
        t = self.table
        low = [hi if x in variables else lo for x, lo, hi in zip(t.var, t.low, t.high)]
        high = [lo if x in variables else hi for x, lo, hi in zip(t.var, t.low, t.high)]
        table = make_table(t.num_vars, t.var, low, high, t.root)
        return self.after(table, *(("x", x) for x in variables))

    def choice(self, x: int, low: NodeTable, high: NodeTable) -> NodeTable:
        """Return ``high if x else low``, in this stage's order."""
        order = self.table.var_order or ()
        return build(
            low.num_vars,
            order,
            DEFAULT_MAX_NODES,
            lambda e: e.node(x, e.function(low), e.function(high)),
        )


def plans(search: Search) -> Iterator[Plan]:
    """Yield plans for the function that is left after more and more gadgets."""
    table = search.sifted if search.task.kind is not Kind.STATE else None
    if table is None or len(table.var) * len(set(table.var)) > _MAX_SIZE:
        return
    n, stages = table.num_vars, [_Stage(table)]
    while more := list(_round(stages[-1], search.work)):
        stages += more
    # The last stage for each number of ancillas, thinned out evenly.
    last = list({stage.table.num_vars: stage for stage in stages[1:]}.values())
    spacing = max(1, (len(last) - 1) / (_MAX_STAGES - 1))
    chosen = [
        last[k] for k in sorted({round(j * spacing) for j in range(_MAX_STAGES)}) if k < len(last)
    ]
    in_place = [stage for stage in stages if stage.table.num_vars == n]
    chosen += [
        d for s in dict.fromkeys([stages[0], in_place[-1]]) for d in _differences(s, search.work)
    ]
    for stage in reversed(chosen):
        taken = stage.table.num_vars - n
        if taken <= search.budget:
            task = Task(search.task.kind, stage.table)
            for plan in search.sub(task, ["gadgets", "node"], taken):
                yield plan.within("gadgets", stage.ops, inverted(stage.ops), None, taken)


def _round(stage: _Stage, work: int) -> Iterator[_Stage]:
    """Apply gadgets of the cheapest kind that there is, on disjoint variables."""
    prints = cofactor_fingerprints(stage.table, 4 * work)
    # For symmetric pairs: whether one of the two must be negated.
    opposed = {p: f[1] != f[2] for p, f in prints.items() if f[1] == f[2] or f[0] == f[3]}
    partners: dict[int, list[int]] = {}
    for a, b in opposed:
        partners.setdefault(a, []).append(b)
    triples = [(a, *two) for a, others in partners.items() for two in combinations(others[:3], 2)]
    xors = [(p, list[int]()) for p, f in prints.items() if f[0] == f[3] and f[1] == f[2]]
    ands = [
        (p, [x for x, bit in zip(p, divmod(odd, 2)) if not bit])
        for p, f in prints.items()
        for odd in range(4)
        if f.count(f[odd - 1]) == 3 and f.count(f[odd]) == 1
    ]
    sums = [(t, [x for x in t[1:] if opposed[t[0], x]]) for t in triples]
    for gadget, places in ((_xor, xors), (_majority, sums), (_and, ands), (_adder, sums)):
        used: set[int] = set()
        for variables, negated in places:
            if used.isdisjoint(variables) and (
                result := gadget(stage.negating(negated), variables)
            ):
                used.update(variables)
                yield (stage := result)
        if used:
            return


def _xor(stage: _Stage, pair: tuple[int, ...]) -> _Stage | None:
    a, b = pair
    if any(stage.given(pair, 0, bit) != stage.given(pair, 1, 1 - bit) for bit in (0, 1)):
        return None
    return stage.after(stage.given((b,), 0), ("cx", b, a))


def _and(stage: _Stage, pair: tuple[int, ...]) -> _Stage | None:
    a, b = pair
    if not stage.given(pair, 0, 0) == stage.given(pair, 0, 1) == stage.given(pair, 1, 0):
        return None
    return stage.after(_onto_ancilla(stage.given((b,), 1), a), ("rccx", a, b, stage.table.num_vars))


def _majority(stage: _Stage, triple: tuple[int, ...]) -> _Stage | None:
    a, b, c = triple
    if any(stage.given(triple, k, k, k) != stage.given(triple, k, k, 1 - k) for k in (0, 1)):
        return None
    if not _is_symmetric(stage, triple):
        return None
    return stage.after(stage.given((b, c), 0, 1), ("cx", a, b), ("cx", a, c), ("rccx", b, c, a))


def _adder(stage: _Stage, triple: tuple[int, ...]) -> _Stage | None:
    if not _is_symmetric(stage, triple):
        return None
    (a, b, c), carry = triple, stage.table.num_vars
    table = stage.choice(b, stage.given((b, c), 0, 0), stage.given((b, c), 1, 1))
    return stage.after(
        _onto_ancilla(table, b),
        *(("cx", b, c), ("cx", a, b), ("x", c), ("rccx", b, c, carry), ("x", c)),
        *(("cx", a, carry), ("cx", c, a)),
    )


def _differences(stage: _Stage, work: int) -> Iterator[_Stage]:
    """Replace one of each symmetric pair by their XOR, which often makes the other idle."""
    pairs = [
        p
        for p, f in cofactor_fingerprints(stage.table, 4 * work).items()
        if f[1] == f[2] or f[0] == f[3]
    ]
    used: set[int] = set()
    for a, b in pairs:
        if used.isdisjoint((a, b)):
            used.update((a, b))
            crossed = _Stage(stage.given((a,), 1)).negating([b]).table
            stage = stage.after(stage.choice(a, stage.given((a,), 0), crossed), ("cx", a, b))
    if used:
        yield stage


def _is_symmetric(stage: _Stage, triple: tuple[int, ...]) -> bool:
    pairs = ((triple[0], x) for x in triple[1:])
    return all(stage.given(pair, 0, 1) == stage.given(pair, 1, 0) for pair in pairs)


def _onto_ancilla(table: NodeTable, x: int) -> NodeTable:
    n = table.num_vars
    return boolean.renumber(table, {v: n if v == x else v for v in table.var}, n + 1)
