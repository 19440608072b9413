"""Diagrams of the states whose measurements follow a given distribution."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.bits import without_spaces
from ..table import NodeTable
from . import amplitudes

_ROUNDING = 1e-12  # Differences of probabilities fall below zero by about 1e-16 of the largest.


def from_probabilities(p: Any, num_qubits: int | None) -> NodeTable:
    """Return the diagram whose amplitudes are proportional to the square roots of ``p``."""
    if isinstance(p, Mapping):
        keys = _outcomes(p, num_qubits)
        if len(set(keys)) < len(keys):
            raise ValueError("an outcome is listed twice, with and without spaces")
        roots = dict(zip(keys, _square_roots(list(p.values()))))
        return amplitudes.from_mapping(roots, num_qubits, True, None)
    if amplitudes.is_sparse(p):
        vector = p.tocoo(copy=True)
        vector.sum_duplicates()
        vector.data = _square_roots(vector.data)
        return amplitudes.from_vector(vector, num_qubits, True, None)
    if hasattr(p, "probabilities"):
        raise TypeError(f"a {type(p).__name__} is a state: pass its probabilities()")
    return amplitudes.from_vector(_square_roots(p), num_qubits, True, None)


def _outcomes(p: Any, num_qubits: int | None) -> list[Any]:
    """Return the keys, at the width that Qiskit's distributions and counts stand for."""
    if num_qubits is None and hasattr(p, "binary_probabilities"):
        return list(p.binary_probabilities())
    keys = [without_spaces(key) for key in p]
    if hasattr(p, "int_outcomes"):  # Counts made from numbers have no leading zeros.
        width = num_qubits or max(map(len, keys), default=0)
        return [key.zfill(width) for key in keys]
    return keys


def _square_roots(p: Any) -> np.ndarray:
    values = amplitudes.as_numbers(p, "probabilities")
    if not np.isfinite(values).all():
        raise ValueError("probabilities must be finite, but one is NaN or infinite")
    if values.dtype.kind == "c" and values.imag.any():
        raise ValueError("probabilities must be real: for amplitudes, use from_statevector")
    values = values.real if values.dtype.kind in "fc" else values.astype(float)
    smallest, largest = values.min(initial=0), values.max(initial=0)
    if smallest < -_ROUNDING * largest:
        raise ValueError(
            f"probabilities cannot be negative, but one is {smallest:.6g}: for a "
            "QuasiDistribution, pass its nearest_probability_distribution()"
        )
    if not largest:
        raise ValueError("no probability is above zero, so there is no state to prepare")
    return np.sqrt(np.maximum(values, 0))
