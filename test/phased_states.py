"""Random stabilizer states and states with polynomial phases, made without the product."""

from itertools import combinations

import numpy as np
from qiskit.quantum_info import Statevector, random_clifford


def random_stabilizer(seed, n):
    return Statevector(random_clifford(n, seed).to_circuit()).data


def random_phased(seed, n):
    """Terms up to degree 2 or 3, on moduli that are uniform, random, or zero above a weight."""
    rng, x = np.random.default_rng(seed), np.arange(2**n)
    phases = rng.normal() + rng.normal() * (x & 1)
    for degree in range(1, rng.integers(3, 5)):
        share = rng.random()
        for term in combinations(range(n), degree):
            if rng.random() < share:
                mask = sum(1 << q for q in term)
                phases += rng.choice([np.pi, np.pi / 2, rng.normal()]) * (x & mask == mask)
    light = np.array([k.bit_count() <= 2 for k in range(2**n)])
    sizes = [np.ones(2**n), 0.1 + rng.random(2**n), light][rng.integers(3)]
    return sizes * np.exp(1j * phases) / np.linalg.norm(sizes)
