"""A sum of parities and short products, as a phase on each parity of its Walsh series.

The other constructions for sums write the polynomials between their oracles by :func:`phases`.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from ...circuits.blocks import parity_networks
from ...circuits.blocks.colouring import in_layers
from ...circuits.blocks.parity_networks import ParityNetwork
from ...circuits.cost import Cost
from ...circuits.program import FRAME, Op, Program
from ...diagrams.core.bits import ones, subsets
from ...forms.angles.series import Expansion, Series, expanded, support
from ...forms.angles.sums import ConditionalSum
from ...planning.offers import END_OF_FLOOR, Ask, Result
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import DIAGONALS, Kind, Plan
from ...work import steps
from .walsh import in_gray_order

_LONGEST = (4, 16, 128)
"""Products of 2, 4 and 7 variables are expanded. Past that an oracle takes fewer CX."""

_ZERO_ANGLE = 1e-13
"""Angles that cancel leave no more than this."""

_MAX_NETWORK_STEPS = steps(visits=1_000_000)
"""The most for one search for a parity network, which is enough for a sparse graph of 100 nodes."""

_RETRY_STEPS = steps(visits=40_000)
"""Small networks are sought again within this much work, since luck moves them by a tenth."""

_MAX_TRIES = 4
"""Further seeds seldom save a gate."""

_DEPTH_WEIGHT = 0.5
"""Where depth counts, a layer weighs about as much as taking one wire off a short parity."""


def plans(search: Search[ConditionalSum]) -> Iterator[Result]:
    """Yield the circuit of the series, if nothing is too long to expand."""
    for expansion in expansions(search):
        if not expansion.conditional:
            yield Plan(phases(search, expansion.everywhere, is_quick=True))
            yield END_OF_FLOOR
            yield Ask(steps(gates=len(expansion.everywhere)))
            yield Plan(phases(search, expansion.everywhere))


def expansions(search: Search[ConditionalSum], joins_terms: bool = False) -> list[Expansion]:
    """Return the distinct expansions of the sum, from the one that expands least."""
    known = search.shared(_Notes).expansions
    if (key := (search.form, joins_terms)) not in known:
        known[key] = found = []
        # A product of two bits is one rotation on an ancilla, but three as a series.
        for longest in (2, *_LONGEST) if search.goal.counts_t else _LONGEST:
            search.spend(steps(visits=(20 + longest) * search.form.size))
            if (expansion := expanded(search.form, longest, joins_terms)) not in found:
                found.append(expansion)
            if not expansion.conditional:
                break
    return known[key]


def phases(search: Search[ConditionalSum], series: Series, is_quick: bool = False) -> Program:
    """Return gates that add a series to the phase, in units of the open angle if there is one."""
    known = search.shared(_Notes).programs
    if (key := (tuple(series.items()), search.form.is_scaled, is_quick)) not in known:
        # A sign (-1)^p is 1 - 2 p.
        angles = {mask: -2 * coefficient for mask, coefficient in series.items() if mask}
        signs = [] if search.form.is_scaled else _take_cliffords(angles)
        search.spend(steps(gates=10 * len(series)))
        options = [_term_by_term(angles), in_gray_order(angles)]
        options += [] if is_quick else _along_networks(search, angles)
        ops = min((p.ops + signs for p in options), key=lambda o: search.goal.rank(Cost.of(o)))
        program = Program(ops, math.fsum(series.values()))
        known[key] = program.scaled() if search.form.is_scaled else program
    return Program(known[key].ops[:], known[key].phase, known[key].scaled_phase)


class _Notes:
    """What the constructions for one sum work out only once."""

    def __init__(self) -> None:
        self.expansions: dict[tuple[ConditionalSum, bool], list[Expansion]] = {}
        self.programs: dict[object, Program] = {}


def _take_cliffords(angles: dict[int, float]) -> list[Op]:
    """Remove the parities that need no CX or only one CZ, and return those CZ gates."""
    pairs, singles = [], defaultdict[int, float](float)
    for mask, angle in list(angles.items()):
        is_sign = abs(math.remainder(angle, math.pi)) < _ZERO_ANGLE
        is_cz = mask.bit_count() == 2 and abs(math.remainder(2 * angle, math.pi)) < _ZERO_ANGLE
        if is_sign or is_cz or mask.bit_count() == 1:
            del angles[mask]
            for qubit in ones(mask):
                singles[1 << qubit] += angle
            if is_cz and not is_sign:
                pairs.append(tuple(ones(mask)))
    angles.update(
        {bit: a for bit, a in singles.items() if abs(math.remainder(a, math.tau)) > _ZERO_ANGLE}
    )
    return [Op("cz", pair) for pair in in_layers(pairs)]


def _term_by_term(angles: dict[int, float]) -> Program:
    """Write the parities of each product together, in layers of products that share no qubit."""
    program = Program([Op("p", (*ones(m),), (a,)) for m, a in angles.items() if not m & m - 1])
    left = {mask: angle for mask, angle in angles.items() if mask & mask - 1}
    products: dict[tuple[int, ...], dict[int, float]] = {}
    for mask in sorted(left, key=int.bit_count, reverse=True):
        if mask in left:
            within = subsets(mask) if 1 << mask.bit_count() <= _LONGEST[-1] else [mask]
            products[tuple(ones(mask))] = {m: left.pop(m) for m in within if m in left}
    for qubits in in_layers(list(products)):
        if len(products[qubits]) > 1:
            program.extend(in_gray_order(products[qubits]))
            continue
        wires, tree = list(qubits), []
        while len(wires) > 1:
            tree += [Op("cx", pair, (), FRAME) for pair in zip(wires[1::2], wires[::2])]
            wires = wires[::2]
        program.ops += [*tree, Op("p", (wires[0],), (*products[qubits].values(),)), *tree[::-1]]
    return program


def _along_networks(search: Search[ConditionalSum], angles: dict[int, float]) -> Iterator[Program]:
    """Yield circuits in which each parity is made from those before it."""
    qubits = list(ones(support(angles)))
    place, n = {qubit: k for k, qubit in enumerate(qubits)}, len(qubits)
    count = sum(mask.bit_count() > 1 for mask in angles)
    price = steps(array_calls=30 * count, visits=n**3 / 2, flops=4 * (count * n) ** 2)
    if count < 2:
        return
    local = {sum(1 << place[q] for q in ones(mask)): a for mask, a in angles.items()}

    def along(network: ParityNetwork, undone: Callable[[ParityNetwork], ParityNetwork]) -> Program:
        ops = parity_networks.with_phases(network, local, n)
        ops += [Op("cx", gate) for gate in undone(network[: sum(op.name == "cx" for op in ops)])]
        program = Program()
        program.extend(Program([op if op.params else op.with_role(FRAME) for op in ops]), qubits)
        return program

    if max(map(int.bit_count, local)) == 2 and 4 * count > n * n:
        # All pairs leave each wire with the XOR of two neighbours, which a ladder undoes.
        pairs = parity_networks.all_pairs(range(n))
        search.spend(steps(gates=4 * len(pairs)))
        yield along(pairs, lambda used: [*pairs[len(used) :], *pairwise(range(n))])
    depth_weight = _DEPTH_WEIGHT if search.goal.objective == "depth" else 0.0
    tries_few_targets = not depth_weight and price <= _RETRY_STEPS  # They make many layers.
    for seed in range(min(_MAX_TRIES, 1 + _RETRY_STEPS // price) * (price <= _MAX_NETWORK_STEPS)):
        for spares_wires in (False, True) if tries_few_targets else (False,):
            search.spend(price)
            rng = random.Random(seed)
            network = parity_networks.greedy(list(local), n, rng, depth_weight, spares_wires)
            yield along(network, lambda used: parity_networks.undoing(used, n))


POLYNOMIAL = Construction(
    name="polynomial",
    summary="Costs that are sums of parities and short products, such as MaxCut and any QUBO.",
    kinds=DIAGONALS,
    reads=ConditionalSum,
    run=plans,
    is_floor=True,
    cx="At most 2 for each pair of variables that share a term",
    ancillas="0",
    reference="Amy, Azimzadeh and Mosca, arXiv:1712.01859",
    example=Example(
        lambda: " + ".join(f"(x{k} ^ x{(k + 1) % 14})" for k in range(14)), kind=Kind.PHASE
    ),
)
