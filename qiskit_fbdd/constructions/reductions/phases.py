"""States whose phases are a polynomial of low degree in the bits.

Chirps, layers of QAOA and hypergraph states are examples. The moduli are prepared in any way, and
a diagonal circuit then adds the phases.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import cycle, islice

from ...circuits.blocks import parity_networks
from ...circuits.blocks.phase_terms import PhaseTerms
from ...circuits.cost import Cost
from ...circuits.program import Op, Program
from ...diagrams.analysis.levels import Levels
from ...diagrams.analysis.phase_equations import MAX_VARS, solved_terms
from ...diagrams.analysis.phase_polynomials import Terms, may_have_terms, moduli, phase_terms
from ...diagrams.table import NodeTable
from ...planning.offers import Ask, Result, Subtask
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Kind, Plan, Task
from ...work import steps
from .. import samples

_DEPTH_WEIGHTS = (0.0, 0.1, 0.3, 1.0)
"""From gates chosen only to be few, to gates chosen mostly to fill layers."""

_MAX_ROUNDS = 24
"""On a dozen qubits, further rounds seldom save a gate."""


def plans(search: Search[NodeTable]) -> Iterator[Result]:
    """Hand on the moduli, to be followed by the best diagonal circuits that are found."""
    terms = search.diagram.recognised(may_have_terms, _terms)
    if not terms or not any(terms):  # A global phase is not worth splitting off.
        return
    table, n = search.diagram.reduced, search.task.num_qubits
    is_uniform = all(abs(abs(a) - abs(b)) < 1e-12 for a, b in zip(table.w0, table.w1))
    polynomial = PhaseTerms(terms, n, is_uniform)
    search.spend(steps(visits=40 * len(terms)))
    if is_uniform:
        start = [Op("h", (q,)) for q in range(n)]
        for found in _diagonals(polynomial, search):
            yield found if isinstance(found, Ask) else Plan(Program(start + found.ops, found.phase))
        return

    search.spend(steps(weighted_nodes=table.size))
    starts: list[Plan] = []
    diagonals: list[Plan] = []

    def finish(start: Plan) -> list[Result]:
        starts.append(start)
        return [_joined(start, diagonals[-1])]

    for found in _diagonals(polynomial, search):
        if isinstance(found, Ask):
            yield found
            continue
        diagonal = Plan(found)
        if not diagonals or search.goal.rank(diagonal.cost) < search.goal.rank(diagonals[-1].cost):
            diagonals.append(diagonal)
            yield from [_joined(start, diagonal) for start in starts]
            if len(diagonals) == 1:
                task = Task(Kind.STATE, moduli(table))
                yield Subtask(task, finish, without=["phases"], overhead=_least(polynomial))


def _terms(levels: Levels) -> Terms | None:
    if all(node[2] for level in levels.nodes for node in level):
        return phase_terms(levels)
    return solved_terms(levels) if levels.num_vars <= MAX_VARS else None


def _joined(start: Plan, diagonal: Plan) -> Plan:
    program = Program()
    program.extend(start.program)
    program.extend(diagonal.program)
    return Plan(program, start.num_ancillas)


def _least(polynomial: PhaseTerms) -> Cost:
    """Each parity takes a CX of its own, and a layer has room for one on every two qubits."""
    cx = len(polynomial.parities) + len(polynomial.signs)
    return Cost(cx, 2 * cx // polynomial.num_qubits)


def _diagonals(polynomial: PhaseTerms, search: Search[NodeTable]) -> Iterator[Ask | Program]:
    """Yield circuits for the phases, the quickest to find first."""
    yield polynomial.term_by_term()
    n, parities, bound = polynomial.num_qubits, polynomial.parities, _least(polynomial)
    if not parities:
        return
    if polynomial.on_uniform:
        yield polynomial.term_by_term(is_tree_first=True)
    undoing = 0 if polynomial.on_uniform else steps(visits=n**3)
    # These networks visit every pair, which pays only if a fair share of them is wanted.
    if 8 * len(parities) > n * n and all(parity.bit_count() == 2 for parity in parities):
        yield Ask(steps(gates=5 * n * n) + undoing, bound)
        yield polynomial.along(parity_networks.all_pairs(range(n)))
        if (coupling := search.goal.coupling) is not None:
            line = coupling.line(n) if coupling.is_placed else range(n)
            yield polynomial.along(parity_networks.all_pairs_on_line(line))
    rng = random.Random(0)
    for depth_weight in islice(cycle(_DEPTH_WEIGHTS), min(_MAX_ROUNDS, len(parities))):
        yield Ask(steps(visits=200, gates=20 * bound.cx), bound)
        yield polynomial.term_by_term(rng)
        # Each gate is chosen from an n by n table of scores, which is a product over the parities.
        size = len(parities) * n
        per_gate = steps(array_calls=14, entries=4 * n * n + 2 * size, flops=size * n / 2)
        yield Ask(2 * len(parities) * per_gate + undoing, bound)
        yield polynomial.along(parity_networks.greedy(parities, n, rng, depth_weight))


PHASES = Construction(
    name="phases",
    summary=(
        "Phases of degree up to 3 in the bits; or 2 on a support such as one Hamming weight, "
        "for n up to 24."
    ),
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    cx="The moduli, and at most 2 a pair and 6 a triple",
    ancillas="The moduli's",
    reference="Parity networks: Amy, Azimzadeh and Mosca, arXiv:1712.01859",
    example=Example(lambda: samples.random_phases(8, 0.7), {"max_ancillas": 0}),
)
