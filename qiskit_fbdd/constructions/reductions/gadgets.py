"""Oracles that first combine variables with small reversible gadgets.

Where the function depends on two variables only through their XOR or AND, or on three through
their majority or their sum, a gadget computes that and the function loses a variable. Formulas
fall apart this way, a comparison becomes a ripple of majorities, and a symmetric function a tree
of adders. Any construction then finishes the smaller function, and the gadgets are undone.

A *stage* is the gadgets so far and the function that is left. Gadgets are found by *fingerprints*:
hashes of the four cofactors of each pair of variables, which are equal where the cofactors are.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from ...circuits.blocks import reversible_gadgets
from ...circuits.blocks.reversible_gadgets import Stage, Variables
from ...circuits.program import inverted
from ...diagrams.analysis.symmetries import are_complements, cofactor_fingerprints
from ...diagrams.table import NodeTable
from ...library import constraints
from ...planning.offers import Subtask
from ...planning.rules import OURS, Construction, Example
from ...planning.search import Search
from ...planning.task import ORACLES, Kind, Task
from ...work import steps

_MAX_SIZE = 400_000
"""Nodes times tested variables. Each gadget rewrites the diagram, so more would take seconds."""

_MAX_STAGES = 12
"""Each stage that is handed on is a search of its own, and neighbours cost about the same."""

_LEAST_COUNTED = 6
"""On fewer variables, adders take about as few ancillas as a counter, and fewer CX."""

_LAST_STAGES = 4
"""The last few gadgets can cost more than they save, since a CZ takes two variables for nothing."""

_SMALL_EFFECT = 8
"""Where T gates count, a half adder is tried if the function's change with the sum's digit has a
diagram of at most this many nodes, which is enough for a test of the other digits."""

_Fingerprints = dict[tuple[int, int], list[int]]
"""For each pair of variables, the hashes of its cofactors at 00, 01, 10 and 11."""


def plans(search: Search[NodeTable]) -> Iterator[Subtask]:
    """Hand on the function that is left after more and more gadgets."""
    table = search.diagram.sifted
    if table is None or len(table.var) * len(set(table.var)) > _MAX_SIZE:
        return
    n, stages = table.num_vars, _stages(Stage(table), search, only_ands=False)
    # The last stage for each number of ancillas, thinned out evenly.
    last = list({stage.table.num_vars: stage for stage in stages[1:]}.values())
    spacing = max(1, (len(last) - 1) / (_MAX_STAGES - 1))
    chosen = [last[k] for j in range(_MAX_STAGES) if (k := round(j * spacing)) < len(last)]
    in_place = [stage for stage in stages if stage.table.num_vars == n]
    for stage in dict.fromkeys([in_place[0], in_place[-1]]):
        fingerprints = _fingerprints(stage, search)
        chosen += [*_differences(stage, fingerprints), *_counters(stage, fingerprints)]
    if search.goal.counts_t:
        if any(op.name == "rccx" for op in stages[-1].ops):
            stages = _stages(Stage(table), search, only_ands=True)
        chosen += stages[1:][-_LAST_STAGES:]
    chosen += _with_half_adders(stages[-1], search)[-_LAST_STAGES:]
    for stage in reversed(dict.fromkeys(chosen)):
        task, undo = Task(search.task.kind, stage.table), inverted(stage.ops)
        yield Subtask.between(stage.ops, task, undo, of=search.task, without=["gadgets", "node"])


def _stages(start: Stage, search: Search[NodeTable], only_ands: bool) -> list[Stage]:
    """Return the start, and the stage after each gadget that takes a variable away."""
    stages = [start]
    while more := list(_round(stages[-1], search, only_ands)):
        stages += more
    return stages


def _with_half_adders(stage: Stage, search: Search[NodeTable]) -> list[Stage]:
    """Go on by half adders, each on the lowest digit left, whose carry may feed full adders."""
    stages: list[Stage] = []
    if search.task.kind is not Kind.SIGN:
        return stages
    for _ in set(stage.table.var[2:]):
        options = []
        fingerprints = _fingerprints(stage, search)
        for pair, opposed in _symmetric_pairs(fingerprints).items():
            if _is_cz(fingerprints[pair]):
                continue
            # What the digit of the sum does to the function: at the lowest one, very little.
            effect = stage.parity(*(stage.given(pair, bit, opposed) for bit in (0, 1)))
            search.spend(steps(visits=500, engine_nodes=10 * stage.table.size))
            options.append((len(effect.inner), pair, opposed))
        if not options or min(options)[0] > (_SMALL_EFFECT if search.goal.counts_t else 1):
            break
        _, pair, opposed = min(options)
        halved = reversible_gadgets.half_adder(stage.negating(pair[1:] if opposed else ()), pair)
        if halved is None:
            break
        stages += _stages(halved, search, search.goal.counts_t)
        stage = stages[-1]
    return stages


def _fingerprints(stage: Stage, search: Search[NodeTable]) -> _Fingerprints:
    fingerprints = cofactor_fingerprints(stage.table, 8 * search.analysis_steps)
    search.spend(
        steps(array_calls=20 * stage.table.size, entries=10 * stage.table.size * len(fingerprints))
    )
    return fingerprints


def _symmetric_pairs(fingerprints: _Fingerprints) -> dict[tuple[int, int], bool]:
    """Return the pairs that can be exchanged, and whether one must first be negated."""
    return {pair: f[1] != f[2] for pair, f in fingerprints.items() if f[1] == f[2] or f[0] == f[3]}


def _is_cz(cofactors: list[int]) -> bool:
    """Whether a pair matters only by negating the function, so that its sign needs no gadget."""
    return len(values := set(cofactors)) == 2 and are_complements(*values)


def _round(stage: Stage, search: Search[NodeTable], only_ands: bool) -> Iterator[Stage]:
    """Apply gadgets of the cheapest kind that there is, on disjoint variables."""
    fingerprints, is_sign = _fingerprints(stage, search), search.task.kind is Kind.SIGN
    opposed = _symmetric_pairs(fingerprints)
    partners: dict[int, list[int]] = {}
    for a, b in opposed:
        partners.setdefault(a, []).append(b)
    triples = [(a, *two) for a, others in partners.items() for two in combinations(others[:3], 2)]
    # Each place is a gadget's variables, and those of them to negate first.
    xors = [(p, list[int]()) for p, f in fingerprints.items() if f[0] == f[3] and f[1] == f[2]]
    ands = [
        (p, [x for x, bit in zip(p, divmod(odd, 2)) if not bit])
        for p, f in fingerprints.items()
        for odd in range(4)
        if f.count(f[odd - 1]) == 3 and f.count(f[odd]) == 1
        if not (is_sign and _is_cz(f))
    ]
    sums = [(t, [x for x in t[1:] if opposed[t[0], x]]) for t in triples]
    for gadget, places in (
        (reversible_gadgets.xor, xors),
        (reversible_gadgets.majority_by_and if only_ands else reversible_gadgets.majority, sums),
        (reversible_gadgets.conjunction, ands),
        (reversible_gadgets.adder, sums),
    ):
        used: set[int] = set()
        for variables, negated in places:
            if used.isdisjoint(variables) and (new := gadget(stage.negating(negated), variables)):
                used.update(variables)
                yield (stage := new)
        if used:
            return


def _differences(stage: Stage, fingerprints: _Fingerprints) -> Iterator[Stage]:
    """Take the difference of each symmetric pair, which often makes its other variable idle."""
    used: set[int] = set()
    for pair in _symmetric_pairs(fingerprints):
        if used.isdisjoint(pair):
            used.update(pair)
            stage = reversible_gadgets.difference(stage, pair)
    if used:
        yield stage


def _counters(stage: Stage, fingerprints: _Fingerprints) -> Iterator[Stage]:
    """Count each large group of symmetric variables, which takes fewer ancillas than adders."""
    leader: dict[int, tuple[int, bool]] = {}
    for (a, b), opposed in _symmetric_pairs(fingerprints).items():
        first, negated = leader.setdefault(a, (a, False))
        leader.setdefault(b, (first, negated != opposed))
    for first in [x for x, (own, _) in leader.items() if own == x]:
        group: Variables = tuple(x for x, (own, _) in leader.items() if own == first)
        if len(group) >= _LEAST_COUNTED:
            aligned = stage.negating([x for x in group if leader[x][1]])
            if counted := reversible_gadgets.counter(aligned, group):
                yield (stage := counted)


GADGETS = Construction(
    name="gadgets",
    summary="Formulas, comparisons and cardinalities, by small reversible gadgets.",
    kinds=ORACLES,
    reads=NodeTable,
    run=plans,
    cx="2 to 14 for each variable removed, and more if a counter saves ancillas",
    ancillas="Up to one for each gadget, besides those of the function that is left",
    reference=OURS,
    example=Example(lambda: constraints.cardinality(9, at_least=5), {}, Kind.SIGN),
)
