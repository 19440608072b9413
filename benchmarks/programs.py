"""The stage on Qiskit's library gates and on whole programs: ``python -m benchmarks.programs``."""

import time
import warnings

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import CCXGate, DiagonalGate, MCXGate, quantum_volume
from qiskit.transpiler import TranspilerError

from qiskit_fbdd import generate_pass_manager

from . import library_gates, referee
from .common import against, evaluated, publish, rows_of, table, timed
from .device import BACKEND

BASIS = {"basis_gates": ["cx", "u"], "seed_transpiler": 1}
DEVICE = {"backend": BACKEND, "seed_transpiler": 1}
IDLE = {0: "", 10: "_10_idle"}
"""The numbers of idle qubits, and how their columns end in the table of targets."""


def gate(row, num_idle):
    return library_gates.host(evaluated(row["gate"], library_gates.GATES), num_idle)


def program(row):
    return evaluated(row["program"], library_gates.PROGRAMS)


def staged(circuit, everywhere=False, machine=BASIS):
    return generate_pass_manager(2, **machine, replace_everywhere=everywhere).run(circuit)


def cx(circuit):
    return circuit.count_ops().get("cx", 0)


def default_cx(circuit, machine=BASIS):
    """Return Qiskit's count, or ``None`` where it cannot synthesise the circuit."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return cx(transpile(circuit, optimization_level=2, **machine))
        except TranspilerError:
            return None


def check(result, circuit):
    """Compare the final state with that of Qiskit's own synthesis, with nothing optimised."""
    roomy = QuantumCircuit(max(circuit.num_qubits, 24)).compose(circuit)
    wanted = referee.run(transpile(roomy, **BASIS, optimization_level=0))
    n, places = circuit.num_qubits, range(circuit.num_qubits)
    if result.layout is not None:  # The optimiser turns swaps into a relabelling.
        places = result.layout.final_index_layout()
    output = referee.run(result)
    overlap = sum(
        np.conj(a) * output.get(sum((x >> k & 1) << places[k] for k in range(n)), 0)
        for x, a in wanted.items()
        if not x >> n
    )
    assert abs(overlap) > 1 - 1e-6, overlap  # Level 2 rounds the smallest angles away.


def cells(circuit, target, everywhere=False):
    result, seconds = timed(staged, circuit, everywhere)
    check(result, circuit)
    theirs = default_cx(circuit)
    return [f"{theirs:,}" if theirs else "fails", against(cx(result), target), f"{seconds:.1f}"]


def gates():
    rows = []
    for row in rows_of("library_gate"):
        alone, beside = (cells(gate(row, k), row[f"target_cx{end}"]) for k, end in IDLE.items())
        peer = f"{int(row['best_peer_cx']):,}"
        rows.append([row["gate"].removesuffix("()"), alone[0], peer, *alone[1:], *beside])
    header = ["Gate", "Default", "Best known", "fbdd", "Seconds"]
    publish("library gates", table([*header, "Default, 10 idle", "fbdd, 10 idle", "Seconds"], rows))


def programs():
    rows = []
    for row in rows_of("program"):
        circuit, everywhere = program(row), row["replace_everywhere"] == "True"
        theirs, ours, seconds = cells(circuit, row["target_cx"], everywhere)
        counts = [f"{cx(staged(circuit)):,}", ours] if everywhere else [ours, ""]
        rows.append(
            [row["program"].removesuffix("()"), circuit.num_qubits, theirs, *counts, seconds]
        )
    header = ["Program", "Qubits", "Default", "fbdd", "With `replace_everywhere`", "Seconds"]
    publish("programs", table(header, rows))


def on_device():
    rows = []
    for name in "option_pricing", "credit_risk", "adaptive_search", "hhl":
        circuit = library_gates.PROGRAMS[name]()
        ours = (cx(staged(circuit, everywhere, DEVICE)) for everywhere in (False, True))
        rows.append([name, *(f"{count:,}" for count in (default_cx(circuit, DEVICE), *ours))])
    header = ["Program", "Default", "fbdd", "With `replace_everywhere`"]
    publish("programs on a device", table(header, rows))


def random_gates(size, middle=None, n=20):
    """One-qubit gates and CX, with one more gate in the middle."""
    rng, circuit = np.random.default_rng(1), QuantumCircuit(n)
    for k in range(size):
        a, b = rng.permutation(n)[:2].tolist()
        circuit.cx(a, b) if rng.integers(2) else circuit.u(*rng.normal(size=3), a)
        if middle is not None and k == size // 2:
            circuit.append(middle, range(middle.num_qubits))
    return circuit


def nothing_to_gain(size=100_000):
    diagonal = DiagonalGate(np.exp(1j * np.random.default_rng(1).normal(size=256)))
    circuits = {
        "Random one-qubit gates and CX": random_gates(size),
        "The same, in a user's gate": referee.as_circuit(random_gates(size).to_gate()),
        "With a Toffoli gate": random_gates(size, CCXGate()),
        "With an X gate of three controls": random_gates(size, MCXGate(3)),
        "With a random diagonal": random_gates(size, diagonal),
        "`quantum_volume`": quantum_volume(50, size // 250, seed=1),
    }
    rows = []
    for name, circuit in circuits.items():
        seconds = {None: [], "fbdd": []}
        for method in [*seconds] * 3:
            start = time.process_time()
            transpile(circuit, **BASIS, optimization_level=2, init_method=method)
            seconds[method].append(time.process_time() - start)
        rows.append([name, f"{min(seconds['fbdd']) / min(seconds[None]):.2f}"])
    publish("nothing to gain", table(["Circuit", "Time, as a multiple of the default's"], rows))


if __name__ == "__main__":
    programs()
    on_device()
    nothing_to_gain()
    gates()
