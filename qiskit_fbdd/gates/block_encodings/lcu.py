"""The block encoding of a linear combination of unitaries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Qubit
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp

from ...circuits.program import Program
from ...circuits.select import Select, WrittenSelect
from ...circuits.terms import Term
from ...diagrams.core.bits import as_index
from ...diagrams.core.semantics import nonzero_amplitudes
from ...forms.matrices.entries import Entries, MatrixLike
from ...forms.matrices.shifts import Shifts
from ...inputs.wfbdd import WFBDD, state_table
from ...planning.goal import Goal, Options, asks_for_search
from ..arguments import HeldState, StateLike, as_held, as_state
from ..docstrings import with_shared_text
from ..state_preparation import WFBDDStatePreparation
from .base import BlockEncoding, off_map
from .choice import cheapest
from .matrices import shift_parts

if TYPE_CHECKING:
    from typing_extensions import Unpack

UnitaryLike: TypeAlias = Gate | QuantumCircuit | Pauli | str | Term
_UnitaryMap: TypeAlias = Mapping[int, UnitaryLike] | Mapping[str, UnitaryLike]
SelectLike: TypeAlias = _UnitaryMap | Sequence[UnitaryLike | None] | Gate | QuantumCircuit

_MAX_CHECKED_QUBITS = 9  # The check builds a dense matrix, which is slow beyond this.

_MAX_ONE_HOT = 128
"""The most qubits that ``from_matrix`` adds for a one-hot index. A wider one is slow to plan."""


@with_shared_text
class WFBDDLCUBlockEncoding(BlockEncoding):
    """Encodes the sum over ``z`` of ``|c_z|^2 V_z``, where ``c`` is the state, with ``alpha = 1``.

    The qubits are the system, an index register as wide as the state, and clean ancillas.

    Args:
        state: {state}
        select: The unitaries. Each is a gate, a circuit or a Pauli string such as ``"-iXZ"``.

            * A mapping from each ``z`` in the support, an integer or a bitstring, to ``V_z``.
            * A list with a unitary ``V_i``, or ``None``, for each variable. ``V_z`` applies those
              with ``z_i = 1``, the first one first, so the support may be exponential.
            * One controlled gate or circuit: on the index qubits first, as Qiskit's controlled
              gates are, and then on the system.
        method: {state_method}
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: A unitary is missing, or they differ in width.

    Example:
        >>> from qiskit.quantum_info import Operator
        >>> from qiskit_fbdd import WFBDDLCUBlockEncoding
        >>> gate = WFBDDLCUBlockEncoding([0.6, 0.8], {0: "X", 1: "Z"}, max_ancillas=0)
        >>> Operator(gate).data[:2, :2].real.round(2).tolist()
        [[0.64, 0.36], [0.36, -0.64]]
    """

    _select: Select | WrittenSelect
    _whole: Term | None = None

    def __init__(
        self,
        state: StateLike,
        select: SelectLike,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        given = as_held(state)
        n, terms = given.num_vars, None
        if isinstance(select, Gate | QuantumCircuit):
            self._encoded = self._whole = _controlled_circuit(select, n)
            self._select, widths = Select([]), {self._whole.num_qubits - n}
        elif isinstance(select, Mapping):
            self._encoded = terms = _terms_on_support(as_state(given), select)
            widths = {term.num_qubits for term in terms.values()}
        elif isinstance(select, str | Pauli) or not hasattr(select, "__len__") or len(select) != n:
            raise ValueError(f"select must be a mapping, a circuit, or a list of {n} unitaries")
        else:
            factors = [None if operator is None else Term.of(operator) for operator in select]
            self._encoded, self._select = factors, Select.per_variable(factors)
            widths = {term.num_qubits for term in factors if term is not None}
        if not widths:
            raise ValueError("select holds no unitary, so the system's width is unknown")
        if len(widths) > 1:
            raise ValueError(f"the unitaries must all have one width, not {sorted(widths)}")
        inner = off_map(options, n + (width := widths.pop()))
        if terms is not None:
            self._select = Select.per_index(n, terms, Goal.of(inner).max_ancillas)
        self._assemble(given, width, method, label, options)

    def _assemble(
        self,
        state: HeldState,
        width: int,
        method: str | None,
        label: str | None,
        options: Options,
    ) -> None:
        """Finish the gate, once it has its selection on a system of ``width`` qubits."""
        inner = off_map(options, state.num_vars + width)
        preparation = WFBDDStatePreparation(state, method=method, **inner)
        super().__init__("wfbdd_lcu", preparation, width, self._select.num_ancillas, options, label)

    @classmethod
    @with_shared_text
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

        A search also tries a one-hot index, with a qubit for each term, if ``max_ancillas`` has
        room for the qubits that this adds. That gate is its own inverse on the states that
        alternating it with the reflection about zero can reach.

        Args:
            operator: The sum, whose coefficients are numbers.
            method: {state_method}
            label: A label for drawings.
            **options: {options}

        Returns:
            A gate whose top-left block is ``operator / alpha``.

        Raises:
            ValueError: The sum is zero, or a coefficient is not a finite number.

        Example:
            >>> from qiskit.quantum_info import SparsePauliOp
            >>> hamiltonian = SparsePauliOp(["XX", "ZI"], [1.5, -0.5])
            >>> WFBDDLCUBlockEncoding.from_sparse_pauli_op(hamiltonian).alpha
            2.0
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
        added = len(terms) - gate.num_index_qubits
        spare = Goal.of(off_map(options, gate.num_qubits - gate.num_ancillas)).max_ancillas
        if 0 < added <= spare and (method == "auto" or (not method and asks_for_search(options))):
            moduli = {1 << z: abs(value) ** 0.5 for z, value in enumerate(coefficients)}
            one_hot = WFBDD.from_amplitudes(moduli, normalize=True)
            rest: Options = {**options, "max_ancillas": int(min(spare - added, len(terms)))}
            with suppress(ValueError):  # A coupling map may not connect the wider register.
                wide = cls(one_hot, list(terms.values()), method=method, label=label, **rest)
                gate = min(gate, wide, key=lambda option: gate._goal.rank(option._plan.cost))
        gate._alpha, gate._encoded = alpha, operator.copy()
        return gate

    @classmethod
    @with_shared_text
    def from_matrix(
        cls,
        a: MatrixLike,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> WFBDDLCUBlockEncoding:
        """Encode a matrix as a sum of shifts or of Paulis, whichever has less cost times ``alpha``.

        Shifts suit a matrix with few diagonals, or with constant ones, and their ``alpha`` is the
        sum of each diagonal's largest modulus. A sparse matrix is never made dense. The gate need
        not be its own inverse, even if the matrix is Hermitian.

        Args:
            a: A NumPy array, nested lists or a SciPy sparse matrix, real or complex. It is padded
                with zeros, below and on the right, to a square whose side is a power of two.
            method: The construction that prepares the weights. By default, the cheapest.
            label: A label for drawings.
            **options: {options}

        Returns:
            A gate whose top-left block is ``a / alpha``.

        Raises:
            TypeError: The entries are not numbers.
            ValueError: ``a`` is not a matrix, is zero, or holds a NaN or an infinity. A
                ``LimitError`` says that it is too large, or has too little structure for its size.

        Example:
            >>> import numpy as np
            >>> laplacian = 2 * np.eye(64) - np.eye(64, k=1) - np.eye(64, k=-1)
            >>> gate = WFBDDLCUBlockEncoding.from_matrix(laplacian)
            >>> gate.alpha, gate.resources().num_cx < 60
            (4.0, True)
        """
        goal, entries = Goal.of(options), Entries.of(a)
        method = "auto" if method is None else method

        def of_shifts(shifts: Shifts) -> WFBDDLCUBlockEncoding:
            gate = cls.__new__(cls)
            state, gate._select = shift_parts(shifts, options)
            gate._assemble(state, entries.num_qubits, method, label, options)
            gate._alpha = shifts.alpha
            return gate

        def of_paulis(paulis: SparsePauliOp) -> WFBDDLCUBlockEncoding:
            budget = int(min(goal.max_ancillas, _MAX_ONE_HOT))
            capped: Options = {**options, "max_ancillas": budget}
            return cls.from_sparse_pauli_op(paulis, method=method, label=label, **capped)

        gate, choice = cheapest(entries, goal, of_shifts, of_paulis)
        gate._encoded, gate._choice = entries, choice
        return gate

    def _middle(self, system: Sequence[int], rest: Sequence[int]) -> Program:
        if self._whole is None:
            return self._select.program(system, rest)
        return super()._middle(system, rest)

    def _write_middle(
        self, circuit: QuantumCircuit, controls: list[Qubit], system: list[Qubit], rest: list[Qubit]
    ) -> None:
        if self._whole is None:
            self._select.append(circuit, system, rest, controls)
        else:
            qubits = rest[: self.num_index_qubits] + system
            self._whole.append(circuit, qubits, [(qubit, 1) for qubit in controls])


def _terms_on_support(state: WFBDD, select: _UnitaryMap) -> dict[int, Term]:
    terms = {as_index(z, state.num_vars): Term.of(v) for z, v in select.items()}
    if len(terms) < len(select):
        raise ValueError("select lists an index twice, as an integer and as a bitstring")
    # List some more than there are terms, so that the error can name one that is missing.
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
