"""A proof for circuits of amplitude amplification, which no simulator can follow when wide.

Layers of H gates on all the data qubits cut the circuit into blocks. Each block is proved to put
one phase on the solutions, or on the string of zeros, and another on all other inputs. The state
then has just two amplitudes, that of a solution and that of any other input, which are followed
exactly. The angles are read off the gates, and not taken from the plan.
"""

from __future__ import annotations

import cmath
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...diagrams.core import boolean
from ...diagrams.core.weighting import reduce_state
from ...diagrams.table import NodeTable
from ...forms.networks.network import Network, NetworkBuilder, variable
from ..flat_circuit import HADAMARD, FlatCircuit, MatrixGate
from ..outcome import TOLERANCE, Inconclusive, Outcome
from ..simulators import sparse
from .oracles import OracleCheck

_MAX_SPREAD = TOLERANCE / 10
"""Amplitudes whose ratios are this near 1 count as equal. Most of the tolerance then remains."""


def _blocks(circuit: FlatCircuit) -> list[list[MatrixGate]]:
    """Return the gates before, between and after the whole layers of H gates."""
    blocks: list[list[MatrixGate]] = [[]]
    run = 0
    for matrix, qubits in circuit.gates:
        blocks[-1].append((matrix, qubits))
        is_next = qubits in ((run,), (0,)) and np.abs(matrix - HADAMARD).max() < 1e-15
        run = qubits[0] + 1 if is_next else 0
        if run == circuit.num_data:
            del blocks[-1][-run:]
            blocks.append([])
            run = 0
    return blocks


def prove_amplification(
    circuit: FlatCircuit, wanted: NodeTable, formula: Network | None, fidelity: float, seed: int
) -> Outcome:
    """Prove each block, and follow the two amplitudes through them.

    Args:
        circuit: The circuit.
        wanted: The state.
        formula: The formula whose solutions the state holds, if the user gave one.
        fidelity: The gate's. Only an exact circuit passes here, so under 1 none fails.
        seed: As in ``verify``.
    """
    n, blocks, state = circuit.num_data, _blocks(circuit), reduce_state(wanted)
    support, (phase, spread) = boolean.reduce(state), _common_phase(state)
    if len(blocks) % 2 or spread > _MAX_SPREAD or support.root < 2:
        raise Inconclusive("the circuit is not an amplification of a uniform state")
    builder = NetworkBuilder(n)
    all_zeros = builder.network([builder.all(variable(x) ^ 1 for x in range(n))])
    # What the even and the odd blocks should mark, with an input outside that and one inside.
    marked = [
        (all_zeros, [1, 0]),
        (formula or support, [_reaching(support, 0), _reaching(support, 1)]),
    ]
    density = boolean.count(support) / (1 << n)
    # States are in the basis of two uniform ones: on the other inputs, and on the solutions.
    plus = np.sqrt([1 - density, density])
    got, proved = plus * circuit.phase, dict[object, np.ndarray]()
    for k, block in enumerate(blocks):
        key = k % 2, *((matrix.tobytes(), qubits) for matrix, qubits in block)
        if key not in proved:
            proved[key] = _phases(replace(circuit, gates=block, phase=1 + 0j), *marked[k % 2], seed)
        off, on = proved[key]
        got = got * (off, on) if k % 2 else off * got + (on - off) * (plus @ got) * plus
    distance = math.hypot(abs(got[0]), abs(got[1] - cmath.rect(1, phase)))
    outcome = Outcome(distance, abs(got[1]) ** 2, 0.0, True)
    if not outcome.passes and fidelity < 1:
        raise Inconclusive("the state is not exact")
    return outcome


def _common_phase(state: NodeTable) -> tuple[float, float]:
    """Return the phase of one nonzero amplitude, and a bound on how far any other's log differs."""

    def at_node(u: int, *children: tuple[complex, float] | None) -> tuple[complex, float]:
        # Amplitudes are taken relative to the uniform state, in which each weight is 1 / sqrt(2).
        (log, spread), *others = (
            (child[0] + cmath.log(weight * math.sqrt(2)), child[1])
            for child, weight in zip(children, (state.w0[u], state.w1[u]))
            if child and weight
        )
        for other, its_spread in others:
            angle = math.remainder((other - log).imag, math.tau)
            spread = max(spread, its_spread + math.hypot((other - log).real, angle))
        return log, spread

    found = state.fold(None, (0j, 0.0), at_node)
    assert found is not None
    return found[0].imag, found[1]


def _phases(
    block: FlatCircuit, function: Network | NodeTable, inputs: list[int], seed: int
) -> np.ndarray:
    """Return a block's factor where a function is 0 and where it is 1, as on the two inputs."""
    terms = sparse.run(block, inputs)
    factors = np.zeros(2, dtype=complex)
    np.add.at(factors, terms.inputs, terms.values)
    factors = np.exp(1j * np.angle(factors))
    theta = cmath.phase(factors[1] / factors[0])
    check = OracleCheck(replace(block, phase=1 / factors[0]), function, theta, 1, seed)
    for method in [name for name in check.methods if name in ("statevector", "proof")]:
        with suppress(Inconclusive):
            if check.run(method).passes:
                return factors
            break
    # A wrong block fails nothing by itself: the circuit could be right for another reason.
    raise Inconclusive("the gates between two layers of H gates were not shown to be an oracle")


def _reaching(table: NodeTable, terminal: int) -> int:
    """Return an input on which a reduced function that is not constant has this value."""
    x, u = 0, table.root
    while u > 1:
        is_high = table.low[u] == 1 - terminal
        x, u = x | is_high << table.var[u], table.high[u] if is_high else table.low[u]
    return x
