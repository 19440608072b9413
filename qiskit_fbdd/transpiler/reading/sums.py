"""Qiskit's gates that add a polynomial in some bits to a register, read from their parameters.

In the register's Fourier basis, adding is a phase for each basis state (Draper,
arXiv:quant-ph/0008033). That holds whatever the register starts with.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library
from qiskit.synthesis import synth_qft_full

from ...forms.angles.costs import sum_of_products
from ...forms.angles.table import AngleTable
from ...forms.networks.network import NetworkBuilder, variable
from ...gates.diagonals import unplanned_diagonal
from ...gates.sequence import GateSequence
from .requests import Request

Polynomial = Mapping[tuple[int, ...], float]
"""The weight of each product of bits."""

_MAX_LISTED = 12
"""Up to this many qubits the phases are listed, which shows the parities that whole turns save."""


def _adder(n: int, m: int, polynomial: Polynomial, from_zero: bool) -> GateSequence:
    """Return gates that add a polynomial in ``n`` qubits to the next ``m``, modulo ``2**m``."""
    circuit, register = QuantumCircuit(n + m), range(n, n + m)
    fourier = synth_qft_full(m, do_swaps=False)
    if from_zero:
        circuit.h(register)
    else:
        circuit.compose(fourier, register, inplace=True)
    # Without the swaps, qubit k of the register turns by 1 / 2**(k + 1) for each unit added.
    turns = {
        frozenset(map(variable, (*bits, n + k))): math.remainder(weight / 2 ** (k + 1), 1)
        for bits, weight in polynomial.items()
        for k in range(m)
    }
    if angles := {product: math.tau * turn for product, turn in turns.items() if turn}:
        phases = sum_of_products(NetworkBuilder(n + m), angles, is_scaled=False)
        form = phases if n + m > _MAX_LISTED else AngleTable(phases.angles(np.arange(1 << n + m)))
        circuit.append(unplanned_diagonal(form), circuit.qubits, copy=False)
    return GateSequence(circuit.compose(fourier.inverse(), register))


def _request(gate: Gate, m: int, polynomial: Polynomial) -> Request:
    n = gate.num_qubits - m
    return Request(
        gate,
        gate,
        GateSequence,
        make=partial(_adder, n, m, polynomial, False),
        make_from_zero=partial(_adder, n, m, polynomial, True),
        identity=(n, m, *polynomial.items()),
        changed_qubits=tuple(range(n, n + m)),
    )


def _read_weighted_sum(gate: library.WeightedSumGate) -> Request | None:
    weights = list(map(float, gate.params))
    if len(weights) != gate.num_state_qubits or any(w < 0 or w != int(w) for w in weights):
        return None  # Qiskit's synthesis reads the binary digits of each weight.
    return _request(gate, gate.num_sum_qubits, {(k,): w for k, w in enumerate(weights)})


def _read_quadratic_form(gate: library.QuadraticFormGate) -> Request:
    n = int(gate.num_input_qubits)
    quadratic = np.array(gate.quadratic if len(gate.quadratic) else np.zeros((n, n)), dtype=float)
    linear = np.array(gate.linear if len(gate.linear) else np.zeros(n), dtype=float)
    polynomial: dict[tuple[int, ...], float] = {(): float(gate.offset)}
    polynomial |= {(j,): linear[j] + quadratic[j, j] for j in range(n)}
    polynomial |= {(j, k): quadratic[j, k] + quadratic[k, j] for j, k in combinations(range(n), 2)}
    return _request(gate, gate.num_qubits - n, polynomial)


SUM_READERS: dict[type, Callable[[Any], Request | None]] = {
    library.WeightedSumGate: _read_weighted_sum,
    library.QuadraticFormGate: _read_quadratic_form,
}
"""The reader for each class."""
