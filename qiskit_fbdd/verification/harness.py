"""The entry point of verification, and its report."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from qiskit.circuit import Gate, ParameterExpression

from ..diagrams.analysis.mps import MatrixProduct
from ..diagrams.base import Diagram, table_of
from ..diagrams.core.bits import as_integer
from ..diagrams.table import NodeTable
from ..diagrams.wfbdd import state_table
from ..formulas.formula import Formula, network_of
from ..gates.diagram_gate import given_to, goal_of
from ..gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ..gates.state_preparation import WFBDDStatePreparation, undoes_state
from ..progress import stage
from ..synthesis.plan import Kind, Task
from ..synthesis.program import CX_COST
from .functions import DiagramFunction, FormulaFunction, small_diagram
from .oracles import PhaseCheck
from .outcome import Outcome
from .overlaps import OverlapCheck
from .states import StateCheck
from .steps import Inconclusive, Steps

VERIFIABLE = (WFBDDStatePreparation, FBDDPhaseOracle, FBDDBitFlipOracle)

_SIMULATORS = ("statevector", "sparse", "product", "matrix_product_state")
_HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


@dataclass(frozen=True)
class VerificationReport:
    """What :func:`verify` measured. It is true if the gate passed."""

    passed: bool
    """Whether the output is within the tolerance and the ancillas came back clean."""
    fidelity: float
    """The squared overlap with the ideal state, or the process fidelity of an oracle."""
    distance: float
    """The 2-norm of the error, global phase included; for an oracle, on its worst input."""
    tolerance: float
    """The distance at which the check fails; with a ``fidelity``, the overlap's allowed error."""
    ancillas_clean: bool
    """Whether the ancillas returned to ``|0>`` on every input that was simulated."""
    method: str
    """The simulator, or ``"inconclusive"`` if none could finish, which does not pass."""
    exhaustive: bool
    """Whether every amplitude was compared. If not, distance and fidelity are estimates."""
    num_gates: int
    """The standard gates in the definition."""
    num_cx: int
    """The CX gates that they expand to, before optimisation."""
    num_toffolis: int
    """The Toffoli gates, with or without a relative phase."""
    num_ancillas: int
    """The ancillas."""
    gate_bound: int
    """``n + 12 |V|`` for ``n`` variables and ``|V|`` nodes, terminals included."""
    toffoli_bound: int
    """``4 (|V| - 2)`` for a state (Theorem 1), ``4 (|V| - 1)`` for an oracle (Corollary 1)."""
    ancilla_bound: int
    """``|V| - 2`` for a state, ``|V| - 1`` for an oracle."""
    num_untested: int = 0
    """For a formula: the values of its wires that were neither probed nor proved not to matter."""

    @property
    def within_bounds(self) -> bool:
        """Whether the counts meet the paper's O(N) bounds, as node-ancilla circuits do."""
        return (
            self.num_gates <= self.gate_bound
            and self.num_toffolis <= self.toffoli_bound
            and self.num_ancillas <= self.ancilla_bound
        )

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if self.method == "inconclusive":
            return "FAILED (inconclusive: no simulator could finish the circuit)"
        return (
            f"{'passed' if self.passed else 'FAILED'} "
            f"({self.method}, {'exhaustive' if self.exhaustive else 'sampled'}, "
            f"fidelity {self.fidelity:.9f}, ancillas {'clean' if self.ancillas_clean else 'dirty'}"
            + (f", {self.num_untested:,} wire values untested)" if self.num_untested else ")")
        )


@stage("Verifying")
def verify(
    gate: Gate, *, method: str = "auto", samples: int = 4096, seed: int = 0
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
    steps, check = _set_up(gate, as_integer(samples, "samples", 1), seed)
    if method != "auto":
        simulators: tuple[str, ...] = (method,)
    elif steps.num_qubits <= 22 and len(steps.gates) << steps.num_qubits <= 1 << 31:
        simulators = _SIMULATORS
    else:
        simulators = ("sparse", "product", "statevector", "matrix_product_state")
        if isinstance(check, OverlapCheck) and steps.num_qubits == steps.num_data:
            # Only the last is never exact. With ancillas, though, it is far the quickest.
            simulators = ("sparse", "matrix_product_state", "statevector", "product")
    for simulator in simulators:
        try:
            outcome = getattr(check, simulator)()
            break
        except Inconclusive as reason:
            if method != "auto":
                raise ValueError(f"method {method!r} cannot check this gate: {reason}") from None
    else:
        simulator, outcome = "inconclusive", Outcome(math.nan, math.nan, math.nan, False)
    table = _diagram_for_bounds(given_to(gate))
    num_nodes = 0 if table is None else len(table.inner)
    qubits_in_paper = num_nodes + isinstance(check, PhaseCheck)
    clean = bool(outcome.leak < outcome.tolerance)
    return VerificationReport(
        passed=clean and outcome.is_close,
        fidelity=min(float(outcome.fidelity), 1.0),
        distance=float(outcome.distance),
        tolerance=outcome.tolerance + outcome.margin,
        ancillas_clean=clean,
        method=simulator,
        exhaustive=outcome.exhaustive,
        num_gates=steps.names.total(),
        num_cx=sum(CX_COST.get(name, 0) * times for name, times in steps.names.items()),
        num_toffolis=steps.names["ccx"] + steps.names["rccx"],
        num_ancillas=steps.num_qubits - steps.num_data,
        gate_bound=0 if table is None else table.num_vars + 12 * (num_nodes + 2),
        toffoli_bound=4 * qubits_in_paper,
        ancilla_bound=qubits_in_paper,
        num_untested=0 if outcome.exhaustive else getattr(check, "num_untested", 0),
    )


def _set_up(
    gate: Gate, samples: int, seed: int
) -> tuple[Steps, StateCheck | OverlapCheck | PhaseCheck]:
    circuit, theta = gate.definition, gate.params[0] if gate.params else math.pi
    if isinstance(theta, ParameterExpression):
        rng = np.random.default_rng(seed)
        values = {p: rng.uniform(0.3, 0.9) for p in sorted(theta.parameters, key=str)}
        circuit, theta = circuit.assign_parameters(values, strict=False), float(theta.bind(values))
    steps = Steps.of(circuit, gate.num_qubits - gate.num_ancillas)
    if isinstance(gate, WFBDDStatePreparation):
        forward = steps.inverse if undoes_state(gate) else steps
        given, fidelity = given_to(gate), goal_of(gate).fidelity
        wanted = given if isinstance(given, MatrixProduct) else state_table(gate.diagram)
        if fidelity < 1 or isinstance(wanted, MatrixProduct):
            return steps, OverlapCheck(forward, wanted, fidelity, samples, seed)
        return steps, StateCheck(forward, wanted, samples, seed)
    given = given_to(gate)
    task = Task(Kind.SIGN, network_of(given) if isinstance(given, Formula) else table_of(given))
    if isinstance(gate, FBDDBitFlipOracle):
        # In the targets' H basis, a bit flip is a sign on "target and f(x)".
        task = task.with_control()
        steps = steps.between(_HADAMARD, range(given.num_vars, task.num_qubits))
    function = (
        FormulaFunction(task.network) if isinstance(given, Formula) else DiagramFunction(task.table)
    )
    return steps, PhaseCheck(steps, function, theta, samples, seed)


def _diagram_for_bounds(given: object) -> NodeTable | None:
    if isinstance(given, Formula):
        return small_diagram(network_of(given))
    return table_of(given) if isinstance(given, Diagram) else None
