"""The state preparation gate."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import Operation

from ..diagrams.fbdd import FBDD
from ..diagrams.wfbdd import WFBDD, state_table
from ..synthesis.plan import Kind, Task
from ..synthesis.program import Program
from .base import DiagramGate

_NAME = "wfbdd_state_preparation"


class WFBDDStatePreparation(DiagramGate):
    """Takes ``|0...0>`` to the state of a weighted diagram, global phase included.

    Qubit ``i`` is variable ``i``, and the ancillas come last. On other inputs the gate is some
    unitary on the data qubits, not the one that Qiskit's ``StatePreparation`` would be.

    Args:
        state: A :class:`WFBDD`; an :class:`FBDD`, for the uniform superposition over its
            solutions; or a vector or mapping of amplitudes.
        method: The construction, by name, or ``"auto"`` for the cheapest. The default is
            ``"node"``, or ``"auto"`` if ``max_ancillas`` is given.
        max_ancillas: The most ancillas to use, from 0 up.
        normalize: Whether to rescale amplitudes whose norm is not 1.
        label: A label for drawings.

    Raises:
        ValueError: The input is not a state, or the method is unknown.
        LimitError: No circuit of a sane size fits ``max_ancillas``.
    """

    def __init__(
        self,
        state: Any,
        *,
        method: str | None = None,
        max_ancillas: int | None = None,
        normalize: bool = False,
        label: str | None = None,
    ) -> None:
        diagram = as_state(state, normalize)
        self._inverted = False
        task = Task(Kind.STATE, state_table(diagram))
        super().__init__(_NAME, diagram, task, method, max_ancillas, [], label)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the inverse of this very unitary."""
        if annotated:
            return super().inverse(annotated=True)
        twin = self._blank_copy()
        twin._inverted = not self._inverted
        twin.name = _NAME + "_dg" * twin._inverted
        return twin

    def _program(self) -> Program:
        program = super()._program()
        return program.inverse() if self._inverted else program

    def _identity(self) -> tuple[Any, ...]:
        return self._inverted, *super()._identity()


def as_state(state: Any, normalize: bool = False) -> WFBDD:
    """Return the diagram of anything that :class:`WFBDDStatePreparation` takes."""
    if isinstance(state, WFBDD):
        return state
    if isinstance(state, FBDD):
        return WFBDD.uniform(state)
    if isinstance(state, Mapping) and not hasattr(state, "tocoo"):
        return WFBDD.from_amplitudes(state, normalize=normalize)
    return WFBDD.from_statevector(state, normalize=normalize)
