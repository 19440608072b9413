"""Qiskit's comparators and its rotations by a function of an integer, read from their parameters.

Each reading is the whole unitary of Qiskit's gate, so it holds if the work qubit is not ``|0>``
too. Qubit ``k`` is bit ``k`` of the integer. The target follows, and then any work qubit.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import Any

import numpy as np
from qiskit.circuit import library

from ...forms.networks.network import NetworkBuilder, Operator, variable
from .steps import FLIP, Predicate, Step, Steps, rotation

_MAX_PRODUCTS = 20_000
"""A polynomial with more products of bits takes minutes to plan, and is left to Qiskit."""


def _comparison(n: int, target: int, value: float, geq: bool = True) -> Step:
    """Return the flip of a target where the integer is at least a value, or else under it."""
    builder, bound = NetworkBuilder(n), min(max(math.ceil(value), 0), 1 << n)
    holds = builder.compare(Operator.AT_LEAST, [(variable(k), 1 << k) for k in range(n)], bound)
    function = builder.network([holds if geq else holds ^ 1])
    num_terms = min(bound, (1 << n) - bound)  # Qiskit lists the inputs on the shorter side.
    return Step(FLIP, target, predicates=(Predicate(function, tuple(range(n)), num_terms),))


def _polynomial(n: int, basis: str, coefficients: Sequence[float], *ones: int) -> Steps:
    """Return a rotation by a polynomial in the integer, as one for each product of its bits."""
    if sum(math.comb(n, k) for k in range(len(coefficients))) > _MAX_PRODUCTS:
        raise ValueError("the polynomial has too many terms")
    # Horner's rule, in exact fractions since large terms cancel. A bit's square is the bit.
    products: dict[frozenset[int], Fraction] = {}
    for coefficient in reversed(coefficients):
        times_x = defaultdict(Fraction, {frozenset[int](): Fraction(float(coefficient))})
        for bits, weight in products.items():
            for k in range(n if weight else 0):
                times_x[bits | {k}] += weight * (1 << k)
        products = times_x
    axis = basis.lower() if basis.lower() in ("x", "y") else "z"
    turns = (rotation(axis, n, float(w), (*ones, *sorted(b))) for b, w in products.items() if w)
    return tuple(step for turn in turns for step in turn)


def _piecewise(
    n: int, basis: str, breakpoints: Sequence[float], changes: Sequence[Sequence[float]]
) -> Steps:
    """Return the rotation by each polynomial, from its breakpoint on."""
    steps: list[Step] = []
    for k, point in enumerate(breakpoints):
        if k == 0 and np.isclose(point, 0):
            steps += _polynomial(n, basis, changes[k])
        else:
            compare = _comparison(n, n + 1, point)
            steps += [compare, *_polynomial(n, basis, changes[k], n + 1), compare]
    return tuple(steps)


def _piecewise_linear(gate: library.PiecewiseLinearPauliRotationsGate) -> Steps:
    # Qiskit keeps these in arrays of the given type, so integer offsets round the sums.
    slopes, offsets = np.zeros_like(gate.slopes), np.zeros_like(gate.offsets)
    for k, (slope, offset, point) in enumerate(zip(gate.slopes, gate.offsets, gate.breakpoints)):
        slopes[k] = slope - slopes[:k].sum()
        offsets[k] = offset - slope * point - offsets[:k].sum()
    n = gate.num_qubits - 1 - (len(gate.breakpoints) > 1)
    return _piecewise(n, gate.basis, gate.breakpoints, list(zip(offsets, slopes)))


def _piecewise_polynomial(gate: library.PiecewisePolynomialPauliRotationsGate) -> Steps:
    pieces: list[Sequence[float]] = list(gate.coeffs)
    neighbours = zip(pieces, [(), *pieces])
    changes = [[a - b for a, b in zip_longest(*pair, fillvalue=0)] for pair in neighbours]
    n = gate.num_qubits - 1 - (len(gate.breakpoints) > 2)
    return _piecewise(n, gate.basis, gate.breakpoints[:-1], changes)


ARITHMETIC: dict[type, Callable[[Any], Steps]] = {
    library.IntegerComparatorGate: lambda gate: (
        _comparison(gate.num_qubits - 1, gate.num_qubits - 1, gate.value, gate.geq),
    ),
    library.LinearPauliRotationsGate: lambda gate: _polynomial(
        gate.num_qubits - 1, gate.basis, [gate.offset, gate.slope]
    ),
    library.PolynomialPauliRotationsGate: lambda gate: _polynomial(
        gate.num_qubits - 1, gate.basis, gate.coeffs
    ),
    library.PiecewiseLinearPauliRotationsGate: _piecewise_linear,
    library.PiecewisePolynomialPauliRotationsGate: _piecewise_polynomial,
}
"""The reader for each class. It raises ``TypeError`` or ``ValueError`` for what it cannot read."""

READ_BY_DEFINITION = (
    library.LinearAmplitudeFunctionGate,
    library.PiecewiseChebyshevGate,
    library.AndGate,
    library.OrGate,
    library.BitwiseXorGate,
    library.InnerProductGate,
)
"""Classes whose definition is a few gates that can be read, so that it is quick to build."""
