"""Small inputs for the constructions' examples. The random ones are the same on every call."""

from __future__ import annotations

import random

import numpy as np

from ..forms.fermions.gaussian import SlaterDeterminant
from ..forms.matrix_products.given_mps import from_tensors
from ..forms.matrix_products.mps import MatrixProduct
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula
from ..inputs.wfbdd import WFBDD


def random_state(num_qubits: int) -> np.ndarray:
    """Return a unit vector with no structure."""
    vector = np.random.default_rng(0).normal(size=2 << num_qubits).view(complex)
    return vector / np.linalg.norm(vector)


def sparse_state(num_qubits: int, nonzeros: int, decay: float = 1.0) -> WFBDD:
    """Return a state on random strings, each amplitude ``decay`` times the one before."""
    strings = random.Random(0).sample(range(1 << num_qubits), nonzeros)
    amplitudes = {x: decay**k for k, x in enumerate(strings)}
    return WFBDD.from_amplitudes(amplitudes, num_qubits, normalize=True)


def slater_determinant(modes: int, particles: int) -> dict[str, complex]:
    """Return the amplitudes of particles in random orbitals."""
    orbitals = np.random.default_rng(0).normal(size=(modes, particles))
    minors = SlaterDeterminant.of(orbitals, normalize=True).minors()
    return {f"{x:0{modes}b}": value for x, value in minors.items()}


def gaussian(num_qubits: int) -> np.ndarray:
    """Return a bell curve."""
    vector = np.exp(-(np.linspace(-3, 4, 1 << num_qubits) ** 2) / 4)
    return vector / np.linalg.norm(vector)


def thermal_chain(num_qubits: int, coupling: float) -> MatrixProduct:
    """Return amplitudes that gain ``exp(coupling)`` from each pair of equal neighbours."""
    site = np.einsum("ab,bc->abc", np.exp(coupling * np.eye(2)), np.eye(2))
    return from_tensors([np.eye(2), *[site] * (num_qubits - 2), site.sum(axis=2)], normalize=True)


def dicke_vector(num_qubits: int, weight: int) -> np.ndarray:
    """Return the uniform state on the strings of one Hamming weight."""
    vector = np.array([x.bit_count() == weight for x in range(1 << num_qubits)])
    return vector / np.linalg.norm(vector)


def mirrored_state(num_qubits: int) -> np.ndarray:
    """Return a state whose only structure is that flipping every qubit leaves it unchanged."""
    half = random_state(num_qubits - 1)
    return np.concatenate([half, half[::-1]]) / np.sqrt(2)


def random_phases(num_qubits: int, angle: float) -> np.ndarray:
    """Return ``|+...+>`` after a controlled phase on each edge of a random graph."""
    edges = np.triu(np.random.default_rng(0).integers(2, size=(num_qubits, num_qubits)), 1)
    bits = np.arange(1 << num_qubits)[:, np.newaxis] >> np.arange(num_qubits) & 1
    return np.exp(1j * angle * (bits @ edges * bits).sum(axis=1)) / 2 ** (num_qubits / 2)


def phases_by_weight(num_qubits: int) -> np.ndarray:
    """Return a diagonal whose entries depend only on the Hamming weight."""
    return np.exp(1j * np.sqrt([x.bit_count() for x in range(1 << num_qubits)]))


def encoded_state(logical: int, physical: int) -> WFBDD:
    """Return a random state of some qubits, encoded in a random linear code."""
    rng, words = random.Random(0), [0]
    for k in range(logical):
        generator = rng.getrandbits(physical - logical) << logical | 1 << k
        words += [word ^ generator for word in words]
    return WFBDD.from_amplitudes(dict(zip(words, random_state(logical))), physical)


def random_function(num_vars: int) -> FBDD:
    """Return a function with no structure."""
    return FBDD.from_truth_table(np.random.default_rng(0).integers(2, size=1 << num_vars))


def random_table(num_vars: int, num_outputs: int) -> Formula:
    """Return a table of random words."""
    rng = random.Random(0)
    return Formula.from_table(
        [rng.getrandbits(num_outputs) for _ in range(1 << num_vars)], num_outputs
    )


def marked_strings(num_vars: int, count: int) -> FBDD:
    """Return the function that holds on some random strings."""
    marked = random.Random(0).sample(range(1 << num_vars), count)
    return FBDD.from_truth_table(np.isin(np.arange(1 << num_vars), marked))


def divisible_by(divisor: int, num_vars: int) -> FBDD:
    """Return the function that holds on the multiples of a number."""
    return FBDD.from_truth_table(np.arange(1 << num_vars) % divisor == 0)


def three_sat(num_vars: int, num_clauses: int) -> Formula:
    """Return random clauses of three literals."""
    rng, variables = random.Random(0), range(1, num_vars + 1)
    clauses = [
        [x * rng.choice((1, -1)) for x in rng.sample(variables, 3)] for _ in range(num_clauses)
    ]
    return Formula.from_cnf(clauses, num_vars)


def excitations(num_qubits: int, count: int) -> WFBDD:
    """Return a state on random double excitations of the string with its lower half set."""
    rng, half = random.Random(0), num_qubits // 2
    amplitudes: dict[int, float] = {}
    while len(amplitudes) < count:
        moved = rng.sample(range(half), 2) + rng.sample(range(half, num_qubits), 2)
        amplitudes[(1 << half) - 1 ^ sum(1 << qubit for qubit in moved)] = rng.gauss(0, 1)
    return WFBDD.from_amplitudes(amplitudes, num_qubits, normalize=True)
