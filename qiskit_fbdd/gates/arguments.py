"""What the gates take as a state or a function, and how each becomes a diagram or a formula."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias, cast, runtime_checkable

from qiskit.circuit import Instruction, QuantumCircuit
from qiskit.quantum_info import Clifford, Pauli, PauliList, StabilizerState

from ..diagrams.building.foreign import is_dd, is_oxidd
from ..diagrams.table import NodeTable
from ..forms.vectors.dense import DenseVector
from ..inputs.aliases import AmplitudeMap, DDFunction, OxiddFunction, VectorLike
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula, side_by_side
from ..inputs.wfbdd import WFBDD
from ..planning.task import Form
from .stabilizer_inputs import of_clifford

StateLike: TypeAlias = (
    "WFBDD | FBDD | Formula | VectorLike | AmplitudeMap | int | str | StabilizerState | Clifford"
)
FunctionLike: TypeAlias = (
    "FBDD | Formula | str | OxiddFunction | DDFunction | Sequence[FunctionLike]"
)

_HasWidth: TypeAlias = WFBDD | FBDD | Formula | str | StabilizerState | Clifford
"""The inputs that say how many qubits they have, so that ``num_qubits`` does not apply."""

_LABELS = {"0": (1, 0), "1": (0, 1), "+": (1, 1), "-": (1, -1), "r": (1, 1j), "l": (1, -1j)}
"""The two amplitudes, up to their norm, of each letter of a label as Qiskit writes it."""


@runtime_checkable
class StateForm(Form, Protocol):
    """A form in which a gate can hold a state without its diagram."""

    def to_table(self) -> NodeTable:
        """Return the state's diagram, or raise ``LimitError`` if it has too many nodes."""


HeldState: TypeAlias = WFBDD | Formula | StateForm


def as_held(
    state: StateLike,
    num_qubits: int | None = None,
    normalize: bool = False,
    keeps_vector: bool = False,
) -> HeldState:
    """Return a user's state as a gate holds it: as a diagram only if it has no better form."""
    if isinstance(state, StateForm):
        return state
    if isinstance(state, Formula) and num_qubits is None:
        return with_one_output(state)
    if isinstance(state, Clifford | StabilizerState) and num_qubits is None:
        return of_clifford(state)
    if not isinstance(state, numbers.Integral | Mapping | _HasWidth):
        _refuse_if_not_amplitudes(state)
        if keeps_vector and (vector := DenseVector.if_dense(state, num_qubits, normalize)):
            return vector
    return as_state(state, num_qubits, normalize)


def _refuse_if_not_amplitudes(state: object) -> None:
    """Point to the class method that takes what was passed in place of a vector."""
    first = state[0] if isinstance(state, list | tuple) and state else None
    if isinstance(state, PauliList) or isinstance(first, str | Pauli):
        raise TypeError("amplitudes must be numbers: for Pauli strings, use from_stabilizers")
    if hasattr(state, "site_ind") or getattr(first, "ndim", 0) > 1:
        raise TypeError("amplitudes must be numbers: for a list of tensors, use from_mps")
    if isinstance(state, Instruction | QuantumCircuit):
        raise TypeError(
            "amplitudes must be numbers, not a gate or a circuit: pass the diagram of a state "
            "preparation, as gate.diagram, or the Statevector or Clifford of a circuit"
        )
    if callable(state):
        raise TypeError("amplitudes must be numbers: for a function, use from_function")
    shape = getattr(state, "shape", ())
    if isinstance(state, list | tuple) and isinstance(first, list | tuple):
        shape = len(state), len(first)
    if len(shape) == 2 and min(shape) > 1:
        raise ValueError(
            f"a state must be a vector, not an array of shape {tuple(shape)}: flatten an image, "
            "and use from_orbitals for orbitals or from_parity_checks for a code"
        )


def as_state(state: StateLike, num_qubits: int | None = None, normalize: bool = False) -> WFBDD:
    """Return the diagram of anything that :class:`WFBDDStatePreparation` takes."""
    if isinstance(state, StateForm):
        return WFBDD(state.to_table())
    if isinstance(state, numbers.Integral):
        state = {int(state): 1}
    if isinstance(state, Mapping) and not hasattr(state, "tocoo"):
        return WFBDD.from_amplitudes(state, num_qubits, normalize=normalize)
    if num_qubits is not None and isinstance(state, _HasWidth):
        raise ValueError("num_qubits applies only to an integer, a mapping or a vector")
    if isinstance(state, WFBDD):
        return state
    if isinstance(state, Formula):
        return WFBDD.uniform(with_one_output(state).to_fbdd())
    if isinstance(state, FBDD):
        return WFBDD.uniform(state)
    if isinstance(state, str):
        if not set(state) <= _LABELS.keys():
            raise ValueError(
                f"a label holds only 0, 1, +, -, r and l, not {state[:40]!r}; "
                "for a formula's solutions, pass Formula.from_expression(text)"
            )
        everything = FBDD.from_nodes(len(state), {}, 1)
        return WFBDD.from_product_weights(everything, [_LABELS[c] for c in reversed(state)])
    return WFBDD.from_statevector(state, num_qubits, normalize=normalize)


def with_one_output(formula: Formula) -> Formula:
    """Return a formula whose solutions are to be a state, unless it has several outputs."""
    if formula.num_outputs != 1:
        raise ValueError(
            f"a state is made of the solutions of one output, but the formula has "
            f"{formula.num_outputs}: join them with &, or choose one with to_fbdd(output)"
        )
    return formula


def as_function(function: FunctionLike, var_order: Sequence[str] | None = None) -> FBDD | Formula:
    """Return the diagram or the formula of anything that the oracles take."""
    if isinstance(function, str):
        return FBDD.from_expression(function, var_order)
    if isinstance(function, list | tuple) and all(isinstance(f, str) for f in function):
        return Formula.from_expression(cast(Sequence[str], function), var_order)
    if var_order is not None:
        raise ValueError("var_order applies only to an expression")
    if is_oxidd(function):
        return FBDD.from_oxidd(cast("OxiddFunction", function))
    if is_dd(function):
        return FBDD.from_dd(cast(DDFunction, function))
    if isinstance(function, list | tuple):
        return side_by_side([as_function(one) for one in function])
    if not isinstance(function, FBDD | Formula):
        kind = type(function).__name__
        raise TypeError(f"an oracle takes an FBDD or an expression, or a Formula, not {kind}")
    return function
