"""Matrix product states beside mps-to-circuit: ``python -m benchmarks.mps``."""

from functools import partial

import numpy as np
import quimb.tensor as qtn
from mps_to_circuit import mps_to_circuit
from qiskit import QiskitError, transpile
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ConsolidateBlocks

from qiskit_fbdd import WFBDDStatePreparation

from . import referee
from .common import publish, table, timed

SITES = 50
MAX_LAYERS = 4  # Twice as many take the peer over five minutes on the Heisenberg chain.


def ground_state(hamiltonian):
    start = qtn.MPS_rand_state(SITES, 8, seed=0)
    solver = qtn.DMRG2(hamiltonian, bond_dims=[8, 16, 32], cutoffs=1e-10, p0=start)
    solver.solve(tol=1e-6)
    return solver.state


def overlap(circuit, state):
    """The fidelity by quimb's simulator, which neither side uses to state its own."""
    output = qtn.MPS_computational_state("0" * SITES, dtype=complex)
    blocks = PassManager(ConsolidateBlocks(force_consolidate=True)).run(circuit)
    for instruction in blocks.data:
        matrix = instruction.operation.to_matrix()
        qubits = [blocks.find_bit(qubit).index for qubit in instruction.qubits]
        if len(qubits) == 1:
            output.gate_(matrix, qubits[0], contract=True)
        else:
            output.gate_with_auto_swap_(matrix, qubits[::-1], cutoff=1e-15)
    return abs(state.H @ output) ** 2


def arrays(state):
    state = state.copy()
    state.permute_arrays("lpr")
    return list(state.arrays)


def theirs(state, fidelity):
    """Its exact method, on the state cut to the least bond that keeps the fidelity."""
    for bond in range(1, state.max_bond() + 1):
        cut = state.copy()
        cut.compress(max_bond=bond)
        cut.normalize()
        if abs(state.H @ cut) ** 2 >= fidelity - 1e-9:
            break
    circuit = mps_to_circuit(arrays(cut), shape="lpr")
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=1)


def layered(state, fidelity, max_cx):
    """Its approximate method, with layers added until they reach the fidelity or ``max_cx``."""
    layers, circuit = 1, None
    while True:
        deeper = mps_to_circuit(arrays(state), method="approximate", shape="lpr", num_layers=layers)
        try:
            circuit = transpile(deeper, basis_gates=["cx", "u"], optimization_level=1)
        except QiskitError:  # Some of its matrices are not unitary enough for Qiskit.
            return circuit
        is_last = layers == MAX_LAYERS or referee.cx_count(circuit) > max_cx
        if is_last or overlap(circuit, state) >= fidelity:
            return circuit
        layers *= 2


def row(name, state, fidelity):
    gate, seconds = timed(partial(WFBDDStatePreparation.from_mps, state, fidelity=fidelity))
    ours, peer = referee.cx_count(gate), theirs(state, fidelity)
    reached = [overlap(circuit, state) for circuit in (gate.definition, peer)]
    assert min(reached) >= fidelity - 1e-8, name
    peer_cx, layers = referee.cx_count(peer), "-"
    if fidelity < 1 and (circuit := layered(state, fidelity, ours)) is not None:
        layers = f"{referee.cx_count(circuit):,} / {overlap(circuit, state):.4f}"
    cells = [f"{cx:,} / {value:.4f}" for cx, value in zip((ours, peer_cx), reached)]
    return [name, fidelity, *cells, layers, f"{ours / peer_cx:.2f}", f"{seconds:.1f}"]


if __name__ == "__main__":
    random = partial(qtn.MPS_rand_state, SITES, 8, seed=1)
    rows = [
        row("random real, bond 8", random(), 1),
        row("random complex, bond 8", random(dtype=np.complex128), 1),
        row("critical Ising chain", ground_state(qtn.MPO_ham_ising(SITES, j=-4, bx=2)), 0.99),
        row("Heisenberg chain", ground_state(qtn.MPO_ham_heis(SITES)), 0.99),
    ]
    header = ["State", "Fidelity", "Ours", "Its exact method", "Its layers", "Ratio", "Seconds"]
    publish("mps", table(header, rows))
