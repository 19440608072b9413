"""The circuits that apply ``V_z`` to a system where an index register holds ``z``."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit

from ..diagrams.table import NodeTable, make_table
from .blocks.multi_controlled import cheapest_flip, estimate
from .blocks.tokens import route
from .program import FRAME, Op, Program, append_ops, count_cx, inverted
from .terms import Term, append_program

_Path = list[tuple[int, int]]
"""The qubits that a decision tree tests on the way to a node, each with its value."""


class _Leaf(NamedTuple):
    z: int
    path: _Path


class Controlled(NamedTuple):
    """A term, and the numbered qubits that control it, each with the value that it must have."""

    term: Term
    literals: list[tuple[int, int]]


@dataclass(frozen=True)
class Select:
    """Terms, each under some literals of the index register and the ancillas after it.

    ``steps`` holds routing gates, and the controlled terms in between them.
    """

    steps: list[Op | Controlled]
    num_ancillas: int = 0

    @classmethod
    def per_variable(cls, terms: Sequence[Term | None]) -> Select:
        """Apply term ``i`` where index qubit ``i`` is 1, from the first to the last."""
        return cls([Controlled(term, [(x, 1)]) for x, term in enumerate(terms) if term is not None])

    @classmethod
    def per_index(cls, n: int, terms: Mapping[int, Term], budget: float) -> Select:
        """Apply ``terms[z]`` at index ``z``. Other indices never occur, so they may get any term.

        A tree tests only the bits that tell the indices apart. With an ancilla for each of its
        levels, walking it takes about 8 CX a term. With fewer, one ancilla marks each subtree in
        turn by a multi-controlled X, so the cost rises gradually as the subtrees shrink.

        Args:
            n: The qubits of the index register.
            terms: The term of each index that occurs.
            budget: The most ancillas to use.
        """
        whole = _by_tokens(n, terms, is_flagged=False)
        if whole.num_ancillas <= budget:
            return whole
        options = [_by_controls(n, terms, is_flagged=False)]
        if budget:
            for height in range(len(terms).bit_length()):
                for within in (_by_tokens, _by_controls):
                    options.append(_subtree_by_subtree(n, terms, 1 << height, within))
        fitting = (option for option in options if option.num_ancillas <= budget)
        return min(fitting, key=Select._estimated_cx)

    def _estimated_cx(self) -> int:
        """Return about how many CX go into routing and controls, the terms' own gates aside."""
        total = count_cx(step for step in self.steps if isinstance(step, Op))
        for term, literals in (step for step in self.steps if isinstance(step, Controlled)):
            # A Pauli string has one controlled gate, and any other unitary up to 4**width.
            gates = 1 if isinstance(term.operator, str) else 4**term.num_qubits
            total += gates * estimate(len(literals) + 1, 0, term.num_qubits - 1, sign=True)
        return total

    def program(self, system: Sequence[int], wires: Sequence[int]) -> Program:
        """Return it expanded, with the index register and the ancillas on ``wires``."""
        program = Program()
        for step in self.steps:
            if isinstance(step, Controlled):
                circuit = QuantumCircuit(len(system) + len(step.literals))
                controls = zip(circuit.qubits[len(system) :], (bit for _, bit in step.literals))
                step.term.append(circuit, circuit.qubits[: len(system)], list(controls))
                program.add_circuit(circuit, [*system, *(wires[x] for x, _ in step.literals)])
            else:
                program.extend(Program([step]), wires)
        return program

    def append(
        self,
        circuit: QuantumCircuit,
        system: Sequence[Qubit],
        wires: Sequence[Qubit],
        controls: Sequence[Qubit],
    ) -> None:
        """Apply it under ``controls``, with the index register and the ancillas on ``wires``."""
        for step in self.steps:
            if isinstance(step, Controlled):
                literals = [(q, 1) for q in controls]
                literals += [(wires[x], bit) for x, bit in step.literals]
                step.term.append(circuit, system, literals)
            else:
                append_ops(circuit, wires, [step])


@dataclass(frozen=True)
class WrittenSelect:
    """A selection whose gates are known: on the system, the index register and the ancillas."""

    gates: Program
    num_ancillas: int

    def program(self, system: Sequence[int], wires: Sequence[int]) -> Program:
        """Return it as :meth:`Select.program` does, with its global phase as gates."""
        program = Program()
        program.extend(Program(self.gates.ops + self.gates.phase_gates()), [*system, *wires])
        return program

    def append(
        self,
        circuit: QuantumCircuit,
        system: Sequence[Qubit],
        wires: Sequence[Qubit],
        controls: Sequence[Qubit],
    ) -> None:
        """Apply it as :meth:`Select.append` does."""
        append_program(circuit, self.gates, list(controls), [*system, *wires])


def _by_tokens(n: int, terms: Mapping[int, Term], is_flagged: bool) -> Select:
    """Walk the tree with an ancilla for each level, so that each term has one control.

    If ``is_flagged``, nothing is applied unless the flag, which is qubit ``n``, is 1.
    """
    tree, leaves = _decision_tree(n, sorted(terms), is_flagged)
    routing: list[Op] = []
    visits: list[tuple[int, Controlled]] = []  # Each term, and the routing gates before it.

    def visit(u: int, token: int | None) -> None:
        if u in leaves:
            literals = [] if token is None else [(token, 1)]
            visits.append((len(routing), Controlled(terms[leaves[u].z], literals)))

    num_ancillas = route(tree, [True] * tree.size, tree.num_vars, routing, visit)
    steps: list[Op | Controlled] = []
    done = 0
    for place, term in visits:
        steps += [*routing[done:place], term]
        done = place
    return Select([*steps, *routing[done:]], num_ancillas)


def _by_controls(n: int, terms: Mapping[int, Term], is_flagged: bool) -> Select:
    """Control each term by all the bits on its path, and by the flag if there is one."""
    _, leaves = _decision_tree(n, sorted(terms), is_flagged)
    return Select([Controlled(terms[z], path) for z, path in leaves.values()])


def _subtree_by_subtree(
    n: int,
    terms: Mapping[int, Term],
    max_terms: int,
    within: Callable[[int, Mapping[int, Term], bool], Select],
) -> Select:
    """For each subtree, flag whether the index is in it, select ``within`` it, and unflag."""
    steps: list[Op | Controlled] = []
    most_ancillas = 0
    for indices, path in _subtrees(sorted(terms), max_terms):
        controls = [x for x, _ in path]
        borrowed = sorted(set(range(n)) - set(controls))
        set_flag = [Op("x", (x,), (), FRAME) for x, bit in path if not bit]
        set_flag += cheapest_flip(controls, n, borrowed)
        inner = within(n, {z: terms[z] for z in indices}, True)
        steps += [*set_flag, *inner.steps, *inverted(set_flag)]
        most_ancillas = max(most_ancillas, inner.num_ancillas)
    return Select(steps, 1 + most_ancillas)


def _subtrees(indices: list[int], max_size: int) -> Iterator[tuple[list[int], _Path]]:
    """Split sorted indices into subtrees of at most ``max_size``, each with the path to it."""
    stack: list[tuple[list[int], _Path]] = [(indices, [])]
    while stack:
        group, path = stack.pop()
        if len(group) <= max_size:
            yield group, path
            continue
        x = _first_difference(group)
        for bit in (1, 0):
            stack.append(([z for z in group if z >> x & 1 == bit], [*path, (x, bit)]))


def _first_difference(indices: list[int]) -> int:
    """Return the highest bit in which some sorted indices differ."""
    return (indices[0] ^ indices[-1]).bit_length() - 1


def _decision_tree(
    n: int, indices: list[int], is_flagged: bool
) -> tuple[NodeTable, dict[int, _Leaf]]:
    """Return a tree that tells sorted indices apart, and its leaves by their node.

    If ``is_flagged``, the root tests qubit ``n`` first.
    """
    # Routing visits only inner nodes, so a leaf is one: a dummy test with both edges to terminal 1.
    var, low, high = [-1, -1, 0], [0, 1, 1], [0, 1, 1]
    stack: list[tuple[int, list[int]]] = [(2, indices)]
    while stack:
        u, group = stack.pop()
        if len(group) > 1:
            x = var[u] = _first_difference(group)
            for side, bit in ((low, 0), (high, 1)):
                side[u] = len(var) + bit
                stack.append((side[u], [z for z in group if z >> x & 1 == bit]))
            var += 0, 0
            low += 1, 1
            high += 1, 1
    if is_flagged:
        tree = make_table(n + 1, [*var, n], [*low, 0], [*high, 2], root=len(var))
    else:
        tree = make_table(n, var, low, high, root=2)
    leaves = {}
    for z in indices:
        *path, (leaf, _, _) = tree.path(z | 1 << n)
        leaves[leaf] = _Leaf(z, [(tree.var[u], bit) for u, bit, _ in path])
    return tree, leaves
