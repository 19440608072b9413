"""Breaks circuits at random, and counts the wrong ones that each method of ``verify`` passes.

Run ``python -m benchmarks.mutations``, which takes about two minutes and rewrites the table in
``docs/verification.md``. Whether a mutant is wrong is decided by ``referee.py`` and by the plain
definitions below, which share no code with ``verify``.
"""

import cmath
import itertools
import math
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit import library as gates

from qiskit_fbdd import WFBDD, FBDDPhaseOracle, Formula, WFBDDStatePreparation, library, verify
from qiskit_fbdd.verification.checks.registry import METHODS

from . import common, referee

MUTANTS_PER_FAULT = 4
VISIBLE = 1e-5
"""An error that counts as wrong: above every method's tolerance, and the referee's rounding."""

EXHAUSTIVE_QUBITS = 10
"""Up to here the referee tries every input, so it can also tell that a mutant is still right."""

ADDED = [gates.XGate(), gates.ZGate(), gates.HGate(), gates.RYGate(0.05), gates.CXGate()]
ADDED += [gates.CZGate(), gates.CCXGate(), gates.CCZGate()]
LOOKALIKES = {
    1: [gates.XGate(), gates.HGate(), gates.SGate(), gates.TGate()],
    2: [gates.CXGate(), gates.CZGate(), gates.CYGate()],
    3: [gates.CCXGate(), gates.RCCXGate(), gates.CCZGate()],
}


def insert(circuit, rng, operation, qubits):
    place = rng.randint(0, len(circuit.data))
    circuit.data.insert(place, CircuitInstruction(operation, qubits))


def drop(circuit, num_data, rng):
    del circuit.data[rng.randrange(len(circuit.data))]


def change(circuit, num_data, rng):
    """Nudge one gate's angle, or swap the gate for another of its size."""
    old = circuit.data[place := rng.randrange(len(circuit.data))]
    if old.params:
        params = list(old.params)
        params[rng.randrange(len(params))] += rng.choice([1e-3, 0.1, 1])
        new = old.operation.base_class(*params)
    else:
        new = rng.choice([g for g in LOOKALIKES[len(old.qubits)] if g.name != old.name])
    circuit.data[place] = old.replace(operation=new)


def add(circuit, num_data, rng):
    operation = rng.choice(ADDED)
    insert(circuit, rng, operation, rng.sample(circuit.qubits, operation.num_qubits))


def move(circuit, num_data, rng):
    moved = circuit.data.pop(rng.randrange(len(circuit.data)))
    insert(circuit, rng, moved.operation, moved.qubits)


def wrong_phase(circuit, num_data, rng):
    angle = rng.choice([1e-3, 0.1, math.pi])
    if rng.random() < 0.5:
        circuit.global_phase += angle
    else:
        circuit.cp(angle, *rng.sample(range(num_data), 2))


def dirty_ancilla(circuit, num_data, rng):
    """Flip an ancilla where two data qubits are 1. A gate with no ancilla stays as it is."""
    if ancillas := circuit.qubits[num_data:]:
        controls = rng.sample(circuit.qubits[:num_data], 2)
        insert(circuit, rng, gates.CCXGate(), [*controls, rng.choice(ancillas)])


FAULTS = [drop, change, add, move, wrong_phase, dirty_ancilla]


class Subject(NamedTuple):
    """A right gate, and a function that gives the error of any circuit put in its place."""

    kind: str
    gate: Gate
    error: Callable


def superposition(num_data, num_samples):
    """Return random phases on every input, or on a sample with all shares of ones."""
    rng, inputs = random.Random(num_data), range(1 << num_data)
    if num_data > EXHAUSTIVE_QUBITS:
        shares = (rng.random() for _ in range(num_samples))
        inputs = {sum((rng.random() < p) << k for k in range(num_data)) for p in shares}
    return {x: cmath.exp(2j * math.pi * rng.random()) / len(inputs) ** 0.5 for x in inputs}


def state(amplitudes, num_data, fidelity=None, **options):
    norm = math.sqrt(sum(abs(a) ** 2 for a in amplitudes.values()))
    wanted, others = {x: a / norm for x, a in amplitudes.items()}, superposition(num_data, 4)

    def leak(output):
        return math.sqrt(sum(abs(a) ** 2 for x, a in output.items() if x >> num_data))

    def error(circuit):
        got = referee.run(circuit)
        if fidelity:
            overlap = sum(np.conj(a) * got.get(x, 0) for x, a in wanted.items())
            miss = max(math.sqrt(fidelity) - overlap.real, abs(overlap.imag), leak(got))
        else:
            miss = referee.distance(got, wanted)
        return miss if miss > VISIBLE else max(miss, leak(referee.run(circuit, others)))

    diagram = WFBDD.from_amplitudes(wanted, num_data)
    gate = WFBDDStatePreparation(diagram, fidelity=fidelity, effort=0.1, **options)
    return Subject("States with a fidelity" if fidelity else "States", gate, error)


def oracle(given, holds, **options):
    start = superposition(given.num_vars, 2000)
    wanted = {x: -a if holds(x) else a for x, a in start.items()}
    gate = FBDDPhaseOracle(given, effort=0.1, **options)
    return Subject("Oracles", gate, lambda c: referee.distance(referee.run(c, start), wanted))


def formula_oracle(num_vars, num_clauses):
    rng = random.Random(num_vars)
    picks = (rng.sample(range(1, num_vars + 1), 3) for _ in range(num_clauses))
    clauses = [[rng.choice([v, -v]) for v in pick] for pick in picks]

    def holds(x):
        return all(any((x >> abs(v) - 1 & 1) == (v > 0) for v in clause) for clause in clauses)

    return oracle(Formula.from_cnf(clauses, num_vars), holds, method="network")


def dicke(n, k):
    return {sum(1 << q for q in ones): 1.0 for ones in itertools.combinations(range(n), k)}


def subjects():
    rng = np.random.default_rng(1)
    dense = dict(enumerate(rng.normal(size=32) + 1j * rng.normal(size=32)))
    scattered = {int(x): rng.normal() for x in rng.integers(1 << 24, size=6)}
    curve = dict(enumerate(np.exp(-(np.linspace(-3, 3, 128) ** 2))))
    yield state(dense, 5, max_ancillas=0)
    yield state(dicke(5, 2), 5, method="node")
    yield state(dicke(9, 4), 9, method="node")
    yield state(dicke(24, 2), 24, method="node")
    yield state(scattered, 24)
    yield state(curve, 7, fidelity=0.99, method="truncated")
    yield state(dicke(5, 2), 5, fidelity=0.99, method="node")
    yield state(dicke(24, 1), 24, fidelity=0.99, method="node")
    yield oracle(library.cardinality(5, at_least=3), lambda x: x.bit_count() >= 3, method="node")
    yield oracle(library.cardinality(24, at_least=21), lambda x: x.bit_count() >= 21, method="node")
    yield formula_oracle(6, 6)
    yield formula_oracle(24, 16)


def verdict(gate, method):
    try:
        # A tenth of the usual work keeps the run short. It can only add inconclusive checks.
        return verify(gate, method=method, effort=0.1 if method == "auto" else 0.025).verdict
    except ValueError:  # The method that was named does not apply, or cannot finish.
        return "inconclusive"


def tally(subject, per_fault):
    """Count the mutants by method, by ``"wrong"`` or ``"right"``, and by verdict."""
    gate, counts, rng = subject.gate, Counter(), random.Random(0)
    num_data = gate.num_qubits - gate.num_ancillas
    if subject.error(gate.definition) > VISIBLE:
        raise AssertionError(f"the referee rejects the unchanged circuit of {gate}")
    methods = [method for method in ("auto", *METHODS) if verdict(gate, method) == "passed"]
    for fault in FAULTS * per_fault:
        mutant = gate.copy()
        mutant.definition = gate.definition.copy()
        fault(mutant.definition, num_data, rng)
        error = subject.error(mutant.definition)
        is_right = error < 1e-9 and num_data <= EXHAUSTIVE_QUBITS
        if (error > VISIBLE or is_right) and mutant.definition != gate.definition:
            for method in methods:
                counts[method, "right" if is_right else "wrong", verdict(mutant, method)] += 1
    return counts


def cell(counts, method, truth, mistake):
    """Return how many mutants got the mistaken verdict, of how many, and the inconclusive ones."""
    total = sum(counts[method, truth, v] for v in ("passed", "failed", "inconclusive"))
    unsettled = counts[method, truth, "inconclusive"]
    text = f"{counts[method, truth, mistake]} of {total}" + f" ({unsettled})" * bool(unsettled)
    return text if total else ""


def main():
    by_kind = defaultdict(Counter)
    for subject in subjects():
        counts, seconds = common.timed(tally, subject, MUTANTS_PER_FAULT)
        print(f"{subject.kind}, {subject.gate.num_qubits} qubits: {seconds:.0f} s", file=sys.stderr)
        by_kind[subject.kind] += counts
    everything = sum(by_kind.values(), Counter())
    rows = [
        [
            f"`{method}`",
            *(cell(counts, method, "wrong", "passed") for counts in by_kind.values()),
            cell(everything, method, "right", "failed"),
        ]
        for method in ("auto", *METHODS)
    ]
    rows = [row for row in rows if any(row[1:])]  # Some methods take none of these gates.
    header = ["`method`", *by_kind, "False alarms"]
    common.publish("mutations", common.table(header, rows), "verification.md")


if __name__ == "__main__":
    main()
