"""Check every target in ``benchmarks/data``: ``python -m benchmarks.targets [table ...]``.

Only the costs are compared; the benchmark of each table also checks its circuits.
"""

import argparse
from functools import partial
from pathlib import Path

from qiskit.circuit.library import StatePreparation

from qiskit_fbdd import (
    FBDD,
    FBDDBitFlipOracle,
    FBDDPhaseOracle,
    WFBDDStatePreparation,
    dropin,
    load,
)

from . import costs, device, diagonals, matrices, oracles, programs, referee, wide, workloads
from .common import dense, rows_of, timed


def state(name, count, **options):
    return count(WFBDDStatePreparation(dense(name), **options))


def oracle(formula, count, **options):
    kind = FBDDPhaseOracle if getattr(formula, "num_outputs", 1) == 1 else FBDDBitFlipOracle
    return count(kind(formula, **options))


def measured_t(gate):
    return referee.t_count(gate.to_circuit(measured=True))


# Each table yields a label, a target, and the job that measures our figure.
def state_rows(row, folder):
    n, amplitudes = workloads.STATES[row["state"]]()

    def cx(**options):
        return referee.cx_count(WFBDDStatePreparation(amplitudes, n, method="auto", **options))

    yield "", row["target_cx"], cx
    yield "no ancilla", row["target_cx_no_ancilla"], partial(cx, max_ancillas=0)


def applied_state_rows(row, folder):
    lean = partial(state, row["state"], max_ancillas=0)
    yield "", row["target_cx"], partial(lean, referee.cx_count)
    yield "depth", row["target_depth"], partial(lean, referee.two_qubit_depth, objective="depth")


def approximate_rows(row, folder):
    options = {"max_ancillas": 0, "fidelity": float(row["fidelity"])}
    yield (
        row["fidelity"],
        row["target_cx"],
        partial(state, row["state"], referee.cx_count, **options),
    )


def oracle_rows(row, folder):
    if (name := row["function"]) in workloads.FUNCTIONS:
        n, f = workloads.FUNCTIONS[name]
        function = FBDD.from_truth_table([int(f(x)) for x in range(2**n)])
    elif folder is not None:
        function = load(folder / name)
    else:
        return
    cx = partial(oracle, function, oracles.cx_count, method="auto")
    yield "", row["target_cx"], cx
    yield "no ancilla", row["target_cx_no_ancilla"], partial(cx, max_ancillas=0)


def applied_oracle_rows(row, folder):
    if (formula := oracles.formula_of(row["function"], folder)) is not None:
        yield "", row["target_cx"], partial(oracle, formula, oracles.cx_count)


def t_rows(row, folder):
    if row["kind"] == "state":
        yield "", row["target_t"], partial(state, row["workload"], measured_t, objective="t")
    elif (formula := oracles.formula_of(row["workload"], folder)) is not None:
        yield "", row["target_t"], partial(oracle, formula, measured_t, objective="t")


def device_rows(row, folder):
    name, level = row["state"], int(row["optimization_level"])
    if name in device.WIDE:
        gate = dropin.StatePreparation(device.WIDE[name], normalize=True)
    else:
        gate = StatePreparation(dense(name))
    yield "", row["target_gates"], lambda: device.on_device(gate, level, "fbdd").count_ops()["cx"]


def wide_rows(row, folder):
    yield row["options"], row["target"], lambda: wide.MEASURES[row["measure"]](wide.builder(row)())


def diagonal_rows(row, folder):
    def cx(budget):
        return oracles.cx_count(diagonals.drop_in(row["gate"], max_ancillas=budget))

    for budget in diagonals.BUDGETS:
        yield f"{budget} ancillas", row[f"target_cx_{budget}"], partial(cx, budget)


def matrix_rows(row, folder):
    cx = partial(matrices.cx_within_alpha, row)
    yield "", row["target_cx"], cx
    yield "no ancilla", row["target_cx"], partial(cx, max_ancillas=0)


def cost_rows(row, folder):
    yield "CX", row["target_cx"], lambda: oracles.cx_count(costs.layer(row["cost"]))


def netlist_rows(row, folder):
    if (formula := oracles.formula_of(row["file"], folder)) is not None:
        yield "T", row["target_t"], partial(oracle, formula, measured_t, objective="t")
        yield "CX", row["today_cx"], partial(oracle, formula, oracles.cx_count)


def library_gate_rows(row, folder):
    def cx(num_idle):
        return programs.cx(programs.staged(programs.gate(row, num_idle)))

    for num_idle, end in programs.IDLE.items():
        yield f"{num_idle} idle", row[f"target_cx{end}"], partial(cx, num_idle)


def program_rows(row, folder):
    circuit, everywhere = programs.program(row), row["replace_everywhere"] == "True"
    yield "", row["target_cx"], lambda: programs.cx(programs.staged(circuit, everywhere))


TABLES = {
    "state": state_rows,
    "applied_state": applied_state_rows,
    "approximate": approximate_rows,
    "oracle": oracle_rows,
    "applied_oracle": applied_oracle_rows,
    "t": t_rows,
    "netlist": netlist_rows,
    "device": device_rows,
    "wide": wide_rows,
    "matrix": matrix_rows,
    "diagonal": diagonal_rows,
    "cost": cost_rows,
    "library_gate": library_gate_rows,
    "program": program_rows,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"some of {', '.join(TABLES)}; all by default")
    parser.add_argument("--data", type=Path, help="a folder with the public files: pla/ and others")
    parser.add_argument("--only", default="", help="only the workloads whose names hold this text")
    arguments, misses = parser.parse_args(), 0
    for table in arguments.tables or TABLES:
        for row in rows_of(table):
            if arguments.only in (name := next(iter(row.values()))):
                for label, target, job in TABLES[table](row, arguments.data):
                    if target:
                        figure, seconds = timed(job)
                        misses += (is_miss := figure > int(target))
                        line = f"{table} {name} {label}: {figure} for {target}, {seconds:.1f} s"
                        print(line + " MISSED" * is_miss, flush=True)
    raise SystemExit(f"{misses} targets missed" if misses else 0)
