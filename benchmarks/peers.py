"""Our circuits beside Qiskit's, qclib's and mps-to-circuit's: ``python -m benchmarks.peers``.

It needs the ``benchmark`` extra. ``--data FOLDER`` adds the oracles of public CNF and PLA files.
"""

import argparse
import multiprocessing
from pathlib import Path

import numpy as np
from qiskit.circuit.library import StatePreparation
from qiskit.quantum_info import Statevector

from qiskit_fbdd import FBDD, WFBDD, FBDDPhaseOracle, WFBDDStatePreparation, load, verify

from . import referee, workloads
from .common import DOCS, dense, depth, fidelity, publish, table, targets, timed

TIME_LIMIT = 30


def qclib_lowrank(vector):
    from qclib.state_preparation import LowRankInitialize

    return lambda: LowRankInitialize(vector).definition


def qclib_merge(vector):
    from qclib.state_preparation import MergeInitialize

    n = len(vector).bit_length() - 1
    amplitudes = {format(x, f"0{n}b")[::-1]: vector[x] for x in np.flatnonzero(vector)}
    return lambda: MergeInitialize(amplitudes).definition


def mps_of(vector, max_bond=None):
    """Return tensors in the form that mps-to-circuit takes, and the fidelity that they keep."""
    rest, tensors = Statevector(vector).reverse_qargs().data.reshape(1, -1), []
    while rest.shape[1] > 2:
        left, values, right = np.linalg.svd(rest.reshape(2 * len(rest), -1), full_matrices=False)
        rank = np.count_nonzero(values[:max_bond] > 1e-9)
        tensors.append(left[:, :rank].reshape(len(rest), 2, rank).swapaxes(1, 2))
        rest = values[:rank, np.newaxis] * right[:rank]
    norm = np.linalg.norm(rest)
    return [tensors[0][0], *tensors[1:], rest / norm], norm**2


def mps_exact(vector):
    from mps_to_circuit import mps_to_circuit

    return lambda: mps_to_circuit(mps_of(vector)[0])


def qiskit(vector):
    return lambda: StatePreparation(vector)


PEERS = {
    "Qiskit": qiskit,
    "qclib low-rank": qclib_lowrank,
    "qclib merge": qclib_merge,
    "mps-to-circuit": mps_exact,
}


def run_peer(peer, vector):
    build = PEERS[peer](vector)
    circuit, seconds = timed(lambda: referee.lower(build()))
    if peer != "Qiskit" and fidelity(circuit, vector) < 1 - 1e-6:
        return None
    return circuit.count_ops().get("cx", 0), depth(circuit), 0, seconds


class Worker:
    """A process for one peer, which is replaced when the peer runs out of time."""

    def __init__(self, seconds=TIME_LIMIT):
        self.pool, self.seconds = None, seconds

    def run(self, job, peer, *arguments):
        if self.pool is None:
            self.pool = multiprocessing.get_context("spawn").Pool(1)
            self.pool.apply(
                run_peer, ("qclib low-rank", dense("dense_8"))
            )  # Imports are not timed.
        try:
            return self.pool.apply_async(job, (peer, *arguments)).get(self.seconds)
        except multiprocessing.TimeoutError:
            self.pool.terminate()
            self.pool = None
        except Exception as error:  # A peer's failure is a result.
            print(f"{peer} failed: {type(error).__name__}")
        return None


def run_ours(make):
    def build():
        gate = make()
        return gate, referee.lower(gate)

    (gate, circuit), seconds = timed(build)
    if not (report := verify(gate)):
        raise SystemExit(f"verification {report}")
    return gate, (circuit.count_ops().get("cx", 0), depth(circuit), gate.num_ancillas, seconds)


def cell(result):
    return "-" if result is None else "{:,} / {:,} / {} / {:.2f}".format(*result)


def states():
    results, methods = {}, {}
    WFBDDStatePreparation(dense("dense_8"), method="auto")  # Imports are not timed.
    for name in workloads.STATES:
        n, amplitudes = workloads.STATES[name]()
        results[name] = {}
        for label, options in [("no ancilla", {"max_ancillas": 0}), ("auto", {"method": "auto"})]:
            gate, results[name][label] = run_ours(
                lambda a=amplitudes, n=n, o=options: WFBDDStatePreparation(
                    WFBDD.from_amplitudes(a, n), **o
                )
            )
            if referee.distance(referee.run(gate), amplitudes) > 1e-8:
                raise SystemExit(f"the referee rejects {name}")
            methods.setdefault(name, []).append(gate.method)
    for peer in PEERS:
        worker = Worker()
        for name in workloads.STATES:
            n, amplitudes = workloads.STATES[name]()
            hopeless = (
                len(amplitudes) > 300 if peer == "qclib merge" else n > 14 + 2 * ("mps" in peer)
            )
            results[name][peer] = None if hopeless else worker.run(run_peer, peer, dense(name))
    rows = [
        [
            name,
            ", ".join(dict.fromkeys(methods[name])),
            *map(cell, row.values()),
            targets("state")[name]["best_peer_cx"],
        ]
        for name, row in results.items()
    ]
    header = ["State", "Method", "`max_ancillas=0`", '`"auto"`', *PEERS, "Best known CX"]
    publish("states", table(header, rows))
    plot(results)


def plot(results):
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(figsize=(8, 7), layout="constrained")
    for label, marker in zip(next(iter(results.values())), "o*sv^D"):
        points = [(row[label][0], k) for k, row in enumerate(results.values()) if row[label]]
        ours = label not in PEERS
        axes.scatter(
            *zip(*points),
            marker=marker,
            s=70 if ours else 25,
            label=f"qiskit-fbdd, {label}" if ours else label,
        )
    axes.set(xscale="log", xlabel="CX gates", yticks=range(len(results)), yticklabels=list(results))
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3)
    figure.savefig(DOCS / "benchmark_states.png", dpi=90)


def oracles(folder):
    rows = []
    for name, row in targets("oracle").items():
        if name in workloads.FUNCTIONS:
            n, f = workloads.FUNCTIONS[name]
            function = FBDD.from_truth_table([f(x) for x in range(2**n)])
        elif folder is not None:
            function = load(folder / name)
        else:
            continue
        cells = [
            cell(run_ours(lambda o=options, f=function: FBDDPhaseOracle(f, **o))[1])
            for options in ({}, {"max_ancillas": 0}, {"method": "auto"})
        ]
        rows.append([name, *cells, row["qiskit_cx"] or "-", row["best_peer_cx"]])
    header = ["Function", "Default", "`max_ancillas=0`", '`"auto"`', "Qiskit's CX", "Best known CX"]
    publish("oracles", table(header, rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with cnf/ and pla/")
    arguments = parser.parse_args()
    oracles(arguments.data)
    states()
