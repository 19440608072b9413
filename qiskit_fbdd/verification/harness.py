"""The entry point of verification, which chooses the check and the simulator."""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress

import numpy as np
from qiskit.circuit import Gate, ParameterExpression, QuantumCircuit

from ..diagrams.analysis.mps import MatrixProduct
from ..diagrams.base import Diagram, table_of
from ..diagrams.core.bits import as_integer
from ..diagrams.table import NodeTable
from ..diagrams.wfbdd import state_table
from ..formulas.formula import Formula, network_of
from ..gates.diagram_gate import given_to, goal_of
from ..gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle, source_of
from ..gates.state_preparation import WFBDDStatePreparation, undoes_state
from ..progress import stage
from ..synthesis.plan import Kind, Task
from ..synthesis.program import CX_COST
from . import gradients
from .functions import DiagramFunction, FormulaFunction, small_diagram
from .measured import NotUnitary, unitary_form
from .oracles import PhaseCheck
from .outcome import Outcome
from .overlaps import OverlapCheck
from .report import VerificationReport
from .states import StateCheck
from .steps import Inconclusive, Steps

VERIFIABLE = (WFBDDStatePreparation, FBDDPhaseOracle, FBDDBitFlipOracle)

_SIMULATORS = ("statevector", "sparse", "product", "matrix_product_state")
_INCONCLUSIVE = Outcome(math.nan, math.nan, math.nan, False)
_Check = StateCheck | OverlapCheck | PhaseCheck
_HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


@stage("Verifying")
def verify(
    gate: Gate, *, method: str = "auto", samples: int = 4096, seed: int = 0, measured: bool = False
) -> VerificationReport:
    """Simulate a gate's definition and compare it with what the gate was asked for.

    A state with a ``fidelity`` must reach it, with an overlap of phase zero.

    Args:
        gate: A state preparation, its inverse, or an oracle. Unbound parameters get random values.
        method: ``"statevector"`` or ``"matrix_product_state"`` (both Aer), ``"sparse"`` or
            ``"product"`` (both exact), or ``"auto"`` for the first that can finish.
        samples: The most edges of the diagram that a sampled check probes; with a
            ``fidelity``, the most measurements that it draws.
        seed: Seeds the choice of inputs.
        measured: Whether to check ``to_circuit(measured=True)``, on every outcome.

    Raises:
        TypeError: The gate is of another kind.
        ValueError: The simulator named in ``method`` is unknown or cannot finish the circuit.
    """
    if not isinstance(gate, VERIFIABLE):
        raise TypeError(
            f"verify() takes a state preparation or oracle gate of this package, "
            f"not {type(gate).__name__}"
        )
    if method not in ("auto", *_SIMULATORS):
        raise ValueError(f"unknown method {method!r}: choose 'auto' or one of {_SIMULATORS}")
    samples = as_integer(samples, "samples", 1)
    simulator, outcome, untested, names = "inconclusive", _INCONCLUSIVE, 0, Counter[str]()
    with suppress(NotUnitary):
        circuit = unitary_form(gate.to_circuit(measured=True)) if measured else gate.definition
        steps, theta = _expanded(gate, circuit, seed)
        names = steps.names - Counter(cry=steps.names["cry"] * measured)
        for variant in list(gradients.with_numbers(steps, seed)) or [steps]:
            check = _check(gate, variant, theta, samples, seed)
            simulator, outcome = _simulated(check, variant, method)
            untested = 0 if outcome.exhaustive else getattr(check, "num_untested", 0)
            if variant.has_readings and simulator != "inconclusive":
                simulator, outcome = "phase_gradient", outcome._replace(exhaustive=False)
            if not (outcome.is_close and outcome.leak < outcome.tolerance):
                break
    table = _diagram_for_bounds(given_to(gate))
    num_nodes = 0 if table is None else len(table.inner)
    qubits_in_paper = num_nodes + (not isinstance(gate, WFBDDStatePreparation))
    clean = bool(outcome.leak < outcome.tolerance)
    return VerificationReport(
        passed=clean and outcome.is_close,
        fidelity=min(float(outcome.fidelity), 1.0),
        distance=float(outcome.distance),
        tolerance=outcome.tolerance + outcome.margin,
        ancillas_clean=clean,
        method=simulator,
        exhaustive=outcome.exhaustive,
        num_gates=names.total(),
        num_cx=sum(CX_COST.get(name, 0) * times for name, times in names.items()),
        num_toffolis=names["ccx"] + names["rccx"],
        num_ancillas=gate.num_ancillas,
        gate_bound=0 if table is None else table.num_vars + 12 * (num_nodes + 2),
        toffoli_bound=4 * qubits_in_paper,
        ancilla_bound=qubits_in_paper,
        num_untested=untested,
    )


def _simulated(check: _Check, steps: Steps, method: str) -> tuple[str, Outcome]:
    """Return the first simulator that can finish, and what it found."""
    simulators: tuple[str, ...]
    if steps.has_readings:
        simulators = ("sparse", "product")
        if method not in ("auto", *simulators):
            raise ValueError(f"method {method!r} cannot check this gate: it has a phase gradient")
    elif steps.num_qubits <= 22 and len(steps.gates) << steps.num_qubits <= 1 << 31:
        simulators = _SIMULATORS
    elif isinstance(check, OverlapCheck) and steps.num_qubits == steps.num_data:
        # Only the last is never exact. With ancillas, though, it is far the quickest.
        simulators = ("sparse", "matrix_product_state", "statevector", "product")
    else:
        simulators = ("sparse", "product", "statevector", "matrix_product_state")
    for simulator in simulators if method == "auto" else [method]:
        try:
            return simulator, getattr(check, simulator)()
        except Inconclusive as reason:
            if method != "auto":
                raise ValueError(f"method {method!r} cannot check this gate: {reason}") from None
    return "inconclusive", _INCONCLUSIVE


def _expanded(gate: Gate, circuit: QuantumCircuit, seed: int) -> tuple[Steps, float]:
    """Return a circuit's steps and the gate's angle, with random values for any parameters."""
    theta = gate.params[0] if gate.params else math.pi
    if isinstance(theta, ParameterExpression):
        rng = np.random.default_rng(seed)
        values = {p: rng.uniform(0.3, 0.9) for p in sorted(theta.parameters, key=str)}
        circuit, theta = circuit.assign_parameters(values, strict=False), float(theta.bind(values))
    return Steps.of(circuit, gate.num_qubits - gate.num_ancillas), theta


def _check(gate: Gate, steps: Steps, theta: float, samples: int, seed: int) -> _Check:
    if isinstance(gate, WFBDDStatePreparation):
        forward = steps.inverse if undoes_state(gate) else steps
        given, fidelity = given_to(gate), goal_of(gate).fidelity
        wanted = given if isinstance(given, MatrixProduct) else state_table(gate.diagram)
        if fidelity < 1 or isinstance(wanted, MatrixProduct):
            return OverlapCheck(forward, wanted, fidelity, samples, seed)
        return StateCheck(forward, wanted, samples, seed)
    given = given_to(gate)
    task = Task(Kind.SIGN, source_of(given))
    if isinstance(gate, FBDDBitFlipOracle):
        # In the targets' H basis, a bit flip is a sign on "target and f(x)".
        task = task.with_control()
        steps = steps.between(_HADAMARD, range(given.num_vars, task.num_qubits))
    function = (
        FormulaFunction(task.network) if isinstance(given, Formula) else DiagramFunction(task.table)
    )
    return PhaseCheck(steps, function, theta, samples, seed)


def _diagram_for_bounds(given: object) -> NodeTable | None:
    if isinstance(given, Formula):
        return small_diagram(network_of(given))
    return table_of(given) if isinstance(given, Diagram) else None
