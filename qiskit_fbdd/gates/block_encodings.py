"""The block encodings of section VII of the paper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import XGate
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp

from ..diagrams.core.bits import as_index, as_integer
from ..diagrams.core.semantics import nonzero_amplitudes
from ..diagrams.wfbdd import WFBDD, state_table
from ..synthesis.goal import Goal, Options
from ..synthesis.plan import Plan
from ..synthesis.planner import route_unitary
from ..synthesis.program import Program
from ..synthesis.select import Select, Term
from .composite import CompositeGate
from .state_preparation import WFBDDStatePreparation, as_state

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MAX_CHECKED_QUBITS = 9


class _BlockEncoding(CompositeGate):
    """Prepares the state on an index register, acts on it and the system, and unprepares it."""

    def __init__(
        self,
        name: str,
        preparation: WFBDDStatePreparation,
        num_system_qubits: int,
        more_ancillas: int,
        options: Options,
        label: str | None,
    ) -> None:
        self._preparation, self._num_system_qubits = preparation, num_system_qubits
        self._alpha = 1.0
        num_data = num_system_qubits + preparation.diagram.num_vars
        super().__init__(name, num_data, max(preparation.num_ancillas, more_ancillas), [], label)
        self._routed: Program | None = None
        if (goal := Goal.of(options)).coupling is not None:
            program = Program()
            program.add_circuit(self._controlled_definition(0), range(num_data + self.num_ancillas))
            plan = route_unitary(Plan(program, self.num_ancillas), num_data, goal)
            self._routed, self._num_ancillas = plan.program, plan.num_ancillas
            self.num_qubits = num_data + plan.num_ancillas

    def _define(self) -> None:
        if self._routed is None:
            super()._define()
        else:
            program = self._routed.inverse() if self._inverted else self._routed
            self.definition = program.to_circuit(self.num_qubits)

    @property
    def alpha(self) -> float:
        """The encoded matrix is ``alpha`` times the top-left block."""
        return self._alpha

    @property
    def num_system_qubits(self) -> int:
        """The number of qubits that the matrix acts on, which come first."""
        return self._num_system_qubits

    @property
    def num_index_qubits(self) -> int:
        """The number of qubits after those that select the block. They do not return to ``|0>``."""
        return self.diagram.num_vars

    @property
    def diagram(self) -> WFBDD:
        """The state's diagram."""
        return self._preparation.diagram

    @property
    def method(self) -> str:
        """The construction that prepares the state."""
        return self._preparation.method

    @property
    def fidelity(self) -> float:
        """The squared overlap of the prepared state with the one that was asked for."""
        return self._preparation.resources().fidelity

    def __repr__(self) -> str:
        prepared = self._preparation.resources()
        return f"<{type(self).__name__} on {self.num_qubits} qubits, its state by {prepared}>"

    def __eq__(self, other: Any) -> bool:
        return super().__eq__(other) and self.alpha == other.alpha

    def _write(self, circuit: QuantumCircuit, controls: list[Any], qubits: list[Any]) -> None:
        system, rest = qubits[: self._num_system_qubits], qubits[self._num_system_qubits :]
        circuit.append(self._preparation, rest[: self._preparation.num_qubits])
        self._write_middle(circuit, controls, system, rest)
        circuit.append(self._preparation.inverse(), rest[: self._preparation.num_qubits])

    def _write_middle(
        self, circuit: QuantumCircuit, controls: list[Any], system: list[Any], rest: list[Any]
    ) -> None:
        raise NotImplementedError


class WFBDDProjectorBlockEncoding(_BlockEncoding):
    """Encodes ``|psi><psi|``, or a reduced density operator of it, with ``alpha = 1``.

    The qubits are the system, an index register as wide as the state, and clean ancillas. The
    gate is its own inverse.

    Args:
        state: Anything that :class:`WFBDDStatePreparation` takes.
        keep: The state's qubits to keep, in the system's order; the others are traced out.
        method: As in :class:`WFBDDStatePreparation`.
        label: A label for drawings.
        **options: The goal, as in the manual's table of options: ``max_ancillas`` and the others.

    Raises:
        ValueError: ``keep`` is empty, repeats a qubit or names one that the state lacks.
    """

    def __init__(
        self,
        state: Any,
        keep: Sequence[int] | None = None,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        diagram = as_state(state)
        n = diagram.num_vars
        self._keep = [
            as_integer(q, "a qubit in keep") for q in (range(n) if keep is None else keep)
        ]
        if not self._keep or max(self._keep) >= n or len(set(self._keep)) < len(self._keep):
            raise ValueError(f"keep must list different qubits among the state's {n}, not {keep}")
        inner = _off_map(options, n + len(self._keep))
        preparation = WFBDDStatePreparation(diagram, method=method, **inner)
        super().__init__("wfbdd_projector", preparation, len(self._keep), 0, options, label)

    def _write_middle(
        self, circuit: QuantumCircuit, controls: list[Any], system: list[Any], rest: list[Any]
    ) -> None:
        # A swap is three CX, of which only the middle one needs the controls.
        for qubit, kept in zip(system, self._keep):
            circuit.cx(qubit, rest[kept])
            circuit.append(
                XGate().control(len(controls) + 1, annotated=False), [*controls, rest[kept], qubit]
            )
            circuit.cx(qubit, rest[kept])


class WFBDDLCUBlockEncoding(_BlockEncoding):
    """Encodes the sum over ``z`` of ``|c_z|^2 V_z``, where ``c`` is the state, with ``alpha = 1``.

    The qubits are the system, an index register as wide as the state, and clean ancillas.

    Args:
        state: Anything that :class:`WFBDDStatePreparation` takes.
        select: The unitaries. Each is a gate, a circuit or a Pauli string such as ``"-iXZ"``.

            * A mapping from each ``z`` in the support, an integer or a bitstring, to ``V_z``.
            * A list with a unitary ``V_i``, or ``None``, for each variable. ``V_z`` applies those
              with ``z_i = 1``, the first one first, so the support may be exponential.
            * One controlled gate or circuit: on the index qubits first, as Qiskit's controlled
              gates are, and then on the system.
        method: As in :class:`WFBDDStatePreparation`.
        label: A label for drawings.
        **options: The goal, as in the manual's table of options: ``max_ancillas`` and the others.

    Raises:
        ValueError: A unitary is missing, or they differ in width.
    """

    def __init__(
        self,
        state: Any,
        select: Any,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        diagram = as_state(state)
        n, self._whole, terms = diagram.num_vars, None, None
        if isinstance(select, Gate | QuantumCircuit):
            self._whole = _controlled_circuit(select, n)
            self._select, widths = Select([]), {self._whole.num_qubits - n}
        elif isinstance(select, Mapping):
            terms = _terms_on_support(diagram, select)
            widths = {term.num_qubits for term in terms.values()}
        elif isinstance(select, str | Pauli) or not hasattr(select, "__len__") or len(select) != n:
            raise ValueError(f"select must be a mapping, a circuit, or a list of {n} unitaries")
        else:
            factors = [None if operator is None else Term.of(operator) for operator in select]
            self._select = Select.per_variable(factors)
            widths = {term.num_qubits for term in factors if term is not None}
        if not widths:
            raise ValueError("select holds no unitary, so the system's width is unknown")
        if len(widths) > 1:
            raise ValueError(f"the unitaries must all have one width, not {sorted(widths)}")
        inner = _off_map(options, n + (width := widths.pop()))
        if terms is not None:
            self._select = Select.per_index(n, terms, Goal.of(inner).max_ancillas)
        preparation = WFBDDStatePreparation(diagram, method=method, **inner)
        super().__init__("wfbdd_lcu", preparation, width, self._select.num_ancillas, options, label)

    @classmethod
    def from_sparse_pauli_op(
        cls,
        operator: SparsePauliOp,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> WFBDDLCUBlockEncoding:
        """Encode a sum of Paulis, with ``alpha`` the sum of the moduli of its coefficients.

        Repeated Paulis are added up first. The gate of a Hermitian sum is its own inverse.

        Raises:
            ValueError: The sum is zero, or a coefficient is not a finite number.
        """
        if not isinstance(operator, SparsePauliOp):
            raise TypeError(f"expected a SparsePauliOp, not {type(operator).__name__}")
        if operator.parameters or not np.isfinite(operator.coeffs.astype(complex)).all():
            raise ValueError("the coefficients must be finite numbers, with no parameters")
        summed = operator.simplify(atol=0, rtol=0)
        coefficients = summed.coeffs.astype(complex)
        if not (alpha := float(np.abs(coefficients).sum())):
            raise ValueError("the operator is zero, so it has no block encoding")
        state = WFBDD.from_amplitudes(dict(enumerate(np.abs(coefficients) ** 0.5)), normalize=True)
        terms = dict(enumerate(map(Term.of, summed.paulis, coefficients)))
        gate = cls(state, terms, method=method, label=label, **options)
        gate._alpha = alpha
        return gate

    def _write_middle(
        self, circuit: QuantumCircuit, controls: list[Any], system: list[Any], rest: list[Any]
    ) -> None:
        if self._whole is None:
            self._select.append(circuit, system, rest, controls)
        else:
            qubits = rest[: self.num_index_qubits] + system
            self._whole.append(circuit, qubits, [(qubit, 1) for qubit in controls])


def _off_map(options: Options, num_data: int) -> Options:
    """Return the options for the parts, which are routed only once they are put together."""
    goal = Goal.of(options)
    if goal.coupling is None:
        return options
    budget = min(goal.max_ancillas, max(0, goal.coupling.num_qubits - num_data))
    return {**options, "coupling_map": None, "max_ancillas": int(budget)}


def _terms_on_support(state: WFBDD, select: Mapping[Any, Any]) -> dict[int, Term]:
    terms = {
        as_index(z, state.num_vars): v if isinstance(v, Term) else Term.of(v)
        for z, v in select.items()
    }
    if len(terms) < len(select):
        raise ValueError("select lists an index twice, as an integer and as a bitstring")
    support = nonzero_amplitudes(state_table(state), max(2 * len(terms), 1024))
    if support is None:
        raise ValueError(f"select has {len(terms)} unitaries, but the state has more nonzeros")
    if missing := sorted(support.keys() - terms.keys()):
        raise ValueError(f"select has no unitary for z = {missing[0]}, whose amplitude is not zero")
    return {z: terms[z] for z in support}


def _controlled_circuit(select: Gate | QuantumCircuit, n: int) -> Term:
    """A small circuit is checked to leave its first ``n`` qubits' basis states alone."""
    if select.num_qubits <= n:
        raise ValueError(f"select must act on the {n} index qubits and then on the system")
    term = Term.of(select)
    if select.num_qubits <= _MAX_CHECKED_QUBITS:
        index = np.arange(2**select.num_qubits) % 2**n
        if np.abs(Operator(term.operator).data[index[:, np.newaxis] != index]).max() > 1e-9:
            raise ValueError(f"select must use its first {n} qubits only as controls")
    return term
