"""The gates with which Qiskit and its packages prepare a state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qiskit.circuit import Gate, Instruction
from qiskit.circuit.library import Initialize, Isometry, StatePreparation
from qiskit.circuit.library.data_preparation import UniformSuperpositionGate
from qiskit.quantum_info import Statevector

from ...gates.state_preparation import WFBDDStatePreparation
from ...inputs.wfbdd import WFBDD
from ...library.constraints import integer_range
from ...qiskit_internals import is_inverted
from .requests import UNREADABLE, Request

_LOST_SIGN = "Qiskit's gate prepares [1, 0] when it is given [-1, 0], and ours would keep the sign."

_IS_INVERTED = {"multiplexer": True, "multiplexer_dg": False}
"""Qiskit undoes a state by multiplexers, and prepares it by their inverses."""

_NOISE = 5e-9
"""Qiskit's synthesis leaves errors of a few times 1e-9 in an amplitude, from six qubits on."""

_MAX_SIMULATED = 14
"""Finding the state behind such gates takes ``4**n`` steps, which is some seconds here."""


def _read_amplitudes(
    gate: Instruction, resets: bool = False, hides_its_inverse: bool = False
) -> Request | None:
    """Read a gate whose parameters are a state's amplitudes."""
    amplitudes = np.ravel(gate.params)
    if not gate.num_qubits or len(amplitudes) != 1 << gate.num_qubits:
        return None  # A label or an integer names a product state, which needs no CX.
    loses_sign = gate.num_qubits == 1 and np.isclose(amplitudes[0], -1)
    return Request(
        gate,
        gate,
        WFBDDStatePreparation,
        resets=resets,
        hides_its_inverse=hides_its_inverse,
        doubt=_LOST_SIGN if loses_sign else None,
    )


def _read_preparation(gate: StatePreparation) -> Request | None:
    if (request := _read_amplitudes(gate)) is None:
        return None
    if (inverted := is_inverted(gate)) is None:
        return replace(request, doubt=UNREADABLE)
    return replace(request, inverted=inverted)


def _read_isometry(gate: Isometry) -> Request | None:
    is_state = np.shape(gate.params) == (1, 1 << gate.num_qubits, 1)
    return _read_amplitudes(gate, hides_its_inverse=True) if is_state else None


def _read_uniform(gate: UniformSuperpositionGate) -> Request:
    n, count = gate.num_qubits, int(gate.params[0])

    def make() -> WFBDDStatePreparation:
        return WFBDDStatePreparation.unplanned(WFBDD.uniform(integer_range(n, 0, count)))

    return Request(gate, gate, WFBDDStatePreparation, make=make, identity=(n, count))


def read_expanded_state(gate: Instruction) -> Request | None:
    """Read a preparation that has only its definition left, as in qiskit-finance's distributions.

    The names in it say only that this is worth a try. The state is found by running it.
    """
    definition = gate.definition
    if definition is None or not 0 < len(definition.data) <= gate.num_qubits <= _MAX_SIMULATED:
        return None
    name, *others = definition.count_ops()
    if others or (inverted := _IS_INVERTED.get(name)) is None or definition.num_parameters:
        return None
    if any(type(instruction.operation) is not Gate for instruction in definition.data):
        return None  # Multiplexers that still have their class are read as tables.
    widths = sorted(len(instruction.qubits) for instruction in definition.data)
    is_named = gate.name.startswith("isometry_to_uncompute")
    if not is_named and (len(widths) < 2 or widths != list(range(1, gate.num_qubits + 1))):
        return None  # A state has one multiplexer of each width, unless some are left out.

    def simulate() -> np.ndarray:
        return _without_noise(Statevector(definition.inverse() if inverted else definition).data)

    return Request(
        gate, gate, WFBDDStatePreparation, simulate=simulate, inverted=inverted, is_checked=True
    )


def _without_noise(amplitudes: np.ndarray) -> np.ndarray:
    """Return the state with parts that differ only by rounding made equal, or made zero.

    That brings back what Qiskit's synthesis blurred: real amplitudes, zeros and symmetries.
    """
    parts = np.append(np.ascontiguousarray(amplitudes).view(float), 0)
    order = np.argsort(parts)
    clusters = np.empty(len(parts), dtype=int)
    clusters[order] = np.cumsum(np.diff(parts[order], prepend=-np.inf) > _NOISE) - 1
    means = np.bincount(clusters, parts) / np.bincount(clusters)
    means[clusters[-1]] = 0
    cleaned = means[clusters[:-1]].view(complex)
    return cleaned if abs(cleaned - amplitudes).max() <= _NOISE else amplitudes


STATE_READERS: dict[type, Callable[[Any], Request | None]] = {
    StatePreparation: _read_preparation,
    Initialize: partial(_read_amplitudes, resets=True),
    Isometry: _read_isometry,
    UniformSuperpositionGate: _read_uniform,
}
"""The reader for each class."""
