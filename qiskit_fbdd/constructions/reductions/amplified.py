"""The uniform state of a function's solutions, by exact amplitude amplification.

From ``|+...+>``, each round puts a phase on the solutions and the same phase on ``|+...+>``. With
the right phase the last round ends on the state exactly (Long, arXiv:quant-ph/0106071). One round
is enough where a quarter of the inputs or more are solutions. If the user gave a formula, its
oracle is planned from that formula, and the diagram only counts the solutions.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...circuits.cost import Cost
from ...circuits.program import FRAME, Op, Program
from ...diagrams.core import boolean
from ...diagrams.core.builder import Builder
from ...diagrams.core.weighting import reduce_state, uniform_weight_distribution
from ...diagrams.table import NodeTable
from ...forms.networks.network import Network, NetworkBuilder, variable
from ...library import constraints
from ...planning.offers import Ask, Result
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Form, Kind, Task
from ...work import steps
from .parts import Part, Parts

_SAME = 1e-11
"""Weights that are closer differ only by rounding."""

_MAX_ROUNDS = 256
"""Enough for one solution in 100,000 inputs. Rarer ones are cheaper to prepare from the diagram."""

_GATES_PER_SEARCH = 5000
"""The two searches for oracles write about this many gates for each qubit. Asking for them first
lets the quicker constructions for a diagram make them needless."""


@dataclass
class Solutions:
    """What is known of a state that was given as a formula, for the rules that read its diagram."""

    formula: Network | None = None
    count: int = 0


def plans(search: Search[NodeTable]) -> Iterator[Result]:
    """Hand on the oracle of the solutions, and that of the string of zeros."""
    n, known, phase = search.task.num_qubits, search.shared(Solutions), 0.0
    function: Form
    if known.formula is not None:
        function, count = known.formula, known.count
    else:
        yield Ask(steps(visits=4 * search.form.size), _least_cost(n, 1))
        support = support_of(search.diagram.reduced)
        function, count = support, boolean.count(support)
    density = count / (1 << n)
    if not math.sin(math.pi / (4 * _MAX_ROUNDS + 2)) ** 2 <= density < 1:
        return
    rounds, angle, final_phase = _schedule(density)
    if known.formula is None:
        yield Ask(steps(weighted_nodes=2 * search.form.size), _least_cost(n, rounds))
        if (common := phase_if_uniform(search.diagram.reduced, support)) is None:
            return
        phase = common
        yield Ask(steps(gates=_GATES_PER_SEARCH * n), _least_cost(n, rounds))

    def join(programs: Sequence[Program], ancillas: range) -> Program:
        reflecting, marking = (part.with_angle(angle) for part in programs)
        hadamards = [Op("h", (x,), (), FRAME) for x in range(n)]
        program = Program([Op("h", (x,)) for x in range(n)], phase - final_phase)
        for _ in range(rounds):
            program.extend(marking)
            program.ops += hadamards
            program.extend(reflecting)
            program.ops += hadamards
        return program

    if search.could_win(_least_cost(n, rounds)):
        kind = Kind.SIGN if angle == math.pi else Kind.PHASE
        parts = [Part(Task(kind, form), [None] * rounds) for form in (all_zeros(n), function)]
        yield from Parts(search, parts, join=join).subtasks(without=())


def _least_cost(n: int, rounds: int) -> Cost:
    """Return about the least that the rounds cost: an AND for each qubit, and a small oracle."""
    ands = max(n - 2, 0)
    return Cost(8 * ands, 4 * ands.bit_length(), 4 * ands).times(rounds)


def _schedule(density: float) -> tuple[int, float, float]:
    """Return the fewest rounds, their angle, and the phase that the state ends with."""
    root = math.sqrt(density)
    rounds = max(1, math.ceil(math.pi / (4 * math.asin(root)) - 0.5 - 1e-12))
    sine = math.sin(math.pi / (4 * rounds + 2)) / root
    angle = math.pi if density == 0.25 else 2 * math.asin(min(1, sine))
    factor, good, bad = cmath.rect(1, angle), 1 + 0j, 1 + 0j
    for _ in range(rounds):
        shift = (factor - 1) * (density * good * factor + (1 - density) * bad)
        good, bad = good * factor + shift, bad + shift
    return rounds, angle, cmath.phase(good)


def all_zeros(n: int) -> Network:
    """Return the function that holds only where all ``n`` variables are 0."""
    builder = NetworkBuilder(n)
    return builder.network([builder.all(variable(x) ^ 1 for x in range(n))])


def support_of(table: NodeTable) -> NodeTable:
    """Return the function that holds where a reduced state's amplitude is not zero."""
    builder = Builder(table.num_vars)
    return builder.table(table.fold(0, 1, lambda u, lo, hi: builder.node(table.var[u], lo, hi)))


def phase_if_uniform(table: NodeTable, support: NodeTable) -> float | None:
    """Return the phase of a reduced state's amplitudes, if they are all the same."""
    uniform = reduce_state(uniform_weight_distribution(support))
    if (uniform.var, uniform.low, uniform.high) != (table.var, table.low, table.high):
        return None
    # Both tables are normalised alike, so only the root's weights can differ, by the phase.
    phase = cmath.phase(table.w0[-1] + table.w1[-1])
    factors = [1] * (table.size - 1) + [cmath.rect(1, phase)]
    pairs = zip(table.w0 + table.w1, uniform.w0 + uniform.w1, factors * 2)
    return phase if all(abs(a - b * factor) < _SAME for a, b, factor in pairs) else None


AMPLIFIED = Construction(
    name="amplified",
    summary="Uniform states on a share p of the inputs, where the oracle is cheap.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    cx="Two oracles a round: one round from p = 1/4 up, else about 0.8 / sqrt(p)",
    ancillas="The oracles'",
    reference="Long, arXiv:quant-ph/0106071",
    example=Example(lambda: constraints.integer_range(12, 0, 2749), {"objective": "t"}),
)
