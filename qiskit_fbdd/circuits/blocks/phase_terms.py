"""Gates that multiply each basis state by a phase that is a polynomial in its bits."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from itertools import combinations

import rustworkx as rx

from ...diagrams.analysis.phase_polynomials import Terms
from ...diagrams.core.bits import members, subsets
from ..coupling import breadth_first_edges
from ..program import Op, Program
from .colouring import in_layers
from .parity_networks import ParityNetwork, undoing, with_phases

_ZERO_ANGLE = 1e-13
"""Angles that cancel leave no more than this."""


class PhaseTerms:
    """A polynomial of degree up to 3, as CZ gates and phases on parities.

    If ``on_uniform``, the programs need only be right on ``|+...+>``, which no CX changes.
    """

    def __init__(self, terms: Terms, num_qubits: int, on_uniform: bool = False) -> None:
        self.num_qubits, self.on_uniform = num_qubits, on_uniform
        self._phase = terms.get((), 0.0)
        self._triples = [term for term in terms if len(term) == 3]
        covered = {pair for triple in self._triples for pair in combinations(triple, 2)}
        self._pairs = [term for term in terms if len(term) == 2 and term not in covered]
        self.signs = {pair for pair in self._pairs if abs(terms[pair]) == math.pi}
        """The pairs that take one CZ."""
        angles: defaultdict[int, float] = defaultdict(float)
        for term, angle in terms.items():
            if term not in self.signs:
                for parity in list(subsets(_mask(term)))[1:]:
                    angles[parity] -= (-1) ** parity.bit_count() * angle / 2 ** (len(term) - 1)
        self.angles = {
            p: a for p, a in angles.items() if abs(math.remainder(a, math.tau)) > _ZERO_ANGLE
        }
        """The phase of each parity, by its mask."""
        self.parities = [parity for parity in self.angles if parity.bit_count() > 1]
        """Those that need a CX."""

    def term_by_term(
        self, rng: random.Random | None = None, is_tree_first: bool = False
    ) -> Program:
        """Return layers of gates: at most 6 CX for a triple, and 2 for any other pair.

        A pair takes only one CX if one of its qubits is still in ``|+>``. Starting with a spanning
        tree makes the most of that, at a price in depth.

        Args:
            rng: Shuffles the terms, if given.
            is_tree_first: Whether to start with such a tree.
        """
        triples, pairs = self._triples[:], self._pairs[:]
        if rng is not None:
            rng.shuffle(triples)
            rng.shuffle(pairs)
        left, program = dict(self.angles), Program(phase=self._phase)
        in_plus = set(range(self.num_qubits) if self.on_uniform else ())

        def visit(control: int, target: int, parity: int) -> None:
            """Add a CX, and then the phase of the parity that it makes, if that is still due."""
            if target not in in_plus:
                program.add("cx", control, target)
                in_plus.discard(control)
            if parity in left:
                program.add("p", target, params=(left.pop(parity),))
                in_plus.discard(target)

        tree = _spanning_forest([p for p in pairs if p not in self.signs]) if is_tree_first else {}
        for term in [*tree, *in_layers(triples), *in_layers([p for p in pairs if p not in tree])]:
            if term in self.signs:
                program.add("cz", *term)
                in_plus.difference_update(term)
                continue
            # A qubit in |+> is the best target, and after it one whose pairs are still to do.
            *controls, target = sorted(
                term, key=lambda q: (q in in_plus, sum(1 << q | 1 << r in left for r in term))
            )
            parity = 1 << target
            if len(controls) == 2:
                for control in controls * 2:
                    parity ^= 1 << control
                    visit(control, target, parity if parity != 1 << target else 0)
                *controls, target = controls
            if (parity := 1 << controls[0] | 1 << target) in left:
                visit(controls[0], target, parity)
                visit(controls[0], target, 0)
        program.ops += [Op("p", tuple(members(bit)), (angle,)) for bit, angle in left.items()]
        return program

    def along(self, network: ParityNetwork) -> Program:
        """Return the gates for a network in which all the ``parities`` appear."""
        ops = with_phases(network, self.angles, self.num_qubits)
        if self.on_uniform:  # Backwards it ends on the variables, and its start does not matter.
            ops.reverse()
        else:
            used = network[: sum(op.name == "cx" for op in ops)]
            ops += [Op("cx", gate) for gate in undoing(used, self.num_qubits)]
        ops += [Op("cz", pair) for pair in in_layers(sorted(self.signs))]
        return Program(ops, self._phase)


def _spanning_forest(pairs: list[tuple[int, ...]]) -> dict[tuple[int, ...], None]:
    """Return an ordered set of pairs, each of which reaches a qubit that none before it has."""
    graph: rx.PyGraph = rx.PyGraph()
    graph.extend_from_edge_list([(a, b) for a, b in pairs])
    trees = (breadth_first_edges(graph, min(part)) for part in rx.connected_components(graph))
    return dict.fromkeys(tuple(sorted(edge)) for tree in trees for edge in tree)


def _mask(qubits: tuple[int, ...]) -> int:
    return sum(1 << q for q in qubits)
