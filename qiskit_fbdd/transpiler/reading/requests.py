"""What a gate asks for, whichever class it was written with."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from qiskit.circuit import Gate, Instruction, Operation
from qiskit.circuit.library import StatePreparation
from qiskit.exceptions import QiskitError

from ...gates.diagram_gate import DiagramGate
from ...gates.sequence import GateSequence
from ...gates.state_preparation import WFBDDStatePreparation, undoes_state
from ...inputs.formula import Formula
from ...qiskit_internals import stored_definition
from .definitions import is_redefined

Plannable: TypeAlias = DiagramGate | GateSequence
"""A gate of ours that can give its alternatives for a goal."""

UNREADABLE = "This version of Qiskit keeps the gate's contents in a way that is not known."


@dataclass(frozen=True)
class Request:
    """A gate that one of ours can replace, perhaps inverted and controlled, or after resets."""

    operation: Operation
    """The whole operation, as it stands in the circuit."""
    base: Instruction
    """The gate under the operation's inverses and controls."""
    kind: type[Plannable]
    """The class of ours that can take the base gate's place."""
    formula: tuple[str, tuple[str, ...]] | None = None
    """An oracle's expression, and the variable of each qubit."""
    make: Callable[[], Plannable] | None = None
    """Builds our gate, with no plan yet, if the base gate has neither amplitudes nor a formula."""
    make_from_zero: Callable[[], Plannable] | None = None
    """Builds a cheaper gate, which is right if the ``changed_qubits`` start in ``|0>``."""
    simulate: Callable[[], np.ndarray] | None = None
    """Finds a state's amplitudes, if they are not the base gate's parameters."""
    is_generic: Callable[[], bool] | None = None
    """Tests quickly whether the gate has so little structure that planning it would be in vain."""
    identity: Hashable = None
    """With ``make``, a value that is the same for base gates that are the same."""
    least_cx: int = 0
    """With ``make``, a count that Qiskit's gate will exceed. Far under it, that is not built."""
    is_near_least_cx: bool = False
    """Whether ``least_cx`` may stand for the price of a gate that is slow to build."""
    num_toffoli_pairs: int = 0
    """The Toffoli gates in it that seem to undo another, and get cheaper even if it is kept."""
    changed_qubits: tuple[int, ...] | None = None
    """The operation's qubits whose bit it may change, if that is not all of them."""
    is_checked: bool = False
    """Whether the reader has made sure that no other definition was assigned to the gate."""
    label: str | None = None
    """What a decision calls the operation, if not by its name."""
    resets: bool = False
    """Whether the qubits are reset first."""
    is_enumerated: bool = False
    """Whether Qiskit would list every input to build the gate."""
    hides_its_inverse: bool = False
    """Whether the gate's ``inverse()`` is an anonymous circuit, which no pass can replace."""
    inverted: bool = False
    num_controls: int = 0
    ctrl_state: int = 0
    doubt: str | None = None
    """Why it is not certain what the gate does, if it is not."""

    @property
    def is_state(self) -> bool:
        """Whether only the gate's action on ``|0...0>`` is specified."""
        return issubclass(self.kind, WFBDDStatePreparation)

    @property
    def is_ours(self) -> bool:
        """Whether the gate is one of this package's."""
        return isinstance(self.base, DiagramGate)

    @property
    def num_ancillas(self) -> int:
        """The gate's own ancillas, which are its last qubits."""
        return self.base.num_ancillas if self.is_ours else 0

    @property
    def method(self) -> str | None:
        """The construction that the user named for one of our gates."""
        method = self.base.recipe.user_method if self.is_ours else None
        return None if method == "auto" else method

    @property
    def options(self) -> dict[str, Any]:
        """The options that the user gave to one of our gates."""
        given = self.base.recipe.user_options if self.is_ours else {}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def is_approximate(self) -> bool:
        """Whether the user gave one of our gates a ``fidelity`` under 1."""
        return self.is_ours and self.base.recipe.goal.fidelity < 1

    @cached_property
    def is_redefined(self) -> bool:
        """Whether the gate holds another definition than the one it would make for itself."""
        return not self.is_checked and is_redefined(self.operation)

    @property
    def depends_on_input(self) -> bool:
        """Whether the gate may meet an input on which its action is not specified."""
        return self.is_state and not self.resets

    def key(self) -> Hashable:
        """Return a value that is the same for the same state or oracle."""
        if self.is_ours:
            options = repr(sorted(self.options.items()))
            kind = type(self.base).__name__
            return kind, self.base.recipe.given, *self.base.params, self.num_ancillas, options
        if self.is_state and self.make is None:
            return self.amplitudes.tobytes()
        return type(self.base).__name__, self.formula or self.identity

    def our_gate(self) -> Plannable:
        """Return our gate for the base gate alone. No input is enumerated."""
        if self.make is not None:
            return self.make()
        if self.is_ours:
            return self.base.inverse() if self.is_state and undoes_state(self.base) else self.base
        if self.formula is None:
            return self.kind.unplanned(self.amplitudes, normalize=True)
        return self.kind.unplanned(Formula.from_expression(*self.formula))

    def original_state(self) -> Gate:
        """Return the preparation that the circuit has now, without inverse, controls or resets."""
        if self.make or self.simulate:
            return self.base
        return self.our_gate() if self.is_ours else StatePreparation(self.amplitudes)

    def has_no_unitary(self) -> bool:
        """Return whether Qiskit's synthesis fails on this state, as on some valid ones it does."""
        if self.is_ours or stored_definition(self.base) is not None:
            return False
        try:
            return self.original_state().definition is None
        except (QiskitError, ValueError):
            return True

    @cached_property
    def amplitudes(self) -> np.ndarray:
        """The state as a dense vector."""
        if self.simulate is not None:
            return self.simulate()
        if self.is_ours or self.make:
            return np.asarray(
                (self.base if self.is_ours else self.our_gate()).diagram.to_statevector()
            )
        return np.array(self.base.params, dtype=complex).ravel()

    def given_zeros(self, is_zero: Sequence[bool]) -> Request:
        """Return the request where it is known which of its qubits are ``|0>``."""
        if self.make_from_zero is None or self.inverted or self.changed_qubits is None:
            return self
        if not all(is_zero[qubit] for qubit in self.changed_qubits):
            return self
        return replace(self, make=self.make_from_zero, identity=("from zero", self.identity))

    def modified(self, gate: Plannable) -> Gate:
        """Return our gate with this request's inverse and controls."""
        result = gate.inverse() if self.inverted else gate
        return (
            result.control(self.num_controls, None, self.ctrl_state)
            if self.num_controls
            else result
        )
