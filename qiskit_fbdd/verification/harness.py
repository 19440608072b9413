"""The entry point of verification, which chooses the check and the simulator."""

from __future__ import annotations

import math
from collections import Counter
from numbers import Real

import numpy as np
from qiskit.circuit import Gate, ParameterExpression, QuantumCircuit

from ..circuits.program import CX_COST
from ..diagrams.core.bits import as_integer
from ..diagrams.table import NodeTable
from ..gates.block_encodings.base import BlockEncoding
from ..gates.diagram_gate import DiagramGate
from ..gates.state_preparation import WFBDDStatePreparation
from ..inputs.base import Diagram, table_of
from ..inputs.formula import Formula, network_of
from ..progress import stage
from . import allowance
from .checks.base import Check
from .checks.registry import CHECKS, METHODS, Request, check_for
from .expected.functions import small_diagram
from .flat_circuit import FlatCircuit
from .measured import unitary_form
from .outcome import Inconclusive, Outcome
from .report import VerificationReport

VERIFIABLE = tuple(kind for kind in CHECKS if kind is not BlockEncoding)
"""The gates that the verification pass looks for. In a block encoding it finds the preparations."""

_NO_OUTCOME = Outcome(math.nan, math.nan, math.nan, False)

_MOST_WIRES_FOR_BOUNDS = 10_000
"""A larger formula seldom has a small diagram, and finding that out takes seconds."""


@stage("Verifying")
def verify(
    gate: Gate,
    *,
    method: str = "auto",
    samples: int = 4096,
    seed: int = 0,
    measured: bool = False,
    effort: float = 1.0,
) -> VerificationReport:
    """Check that a gate's circuit does what the gate was asked for.

    The gate's ``definition`` is compared with its state or function, global phase included, and its
    ancillas must return to ``|0>``. A state with a ``fidelity`` must reach that fidelity.

    The report's ``verdict`` is ``"passed"``, ``"failed"`` or ``"inconclusive"``, and the report is
    true only for the first. A check is inconclusive if it could not finish, or could not have told
    a wrong circuit from a right one; ``report.reason`` then says what would settle it.

    Args:
        gate: A state preparation, an oracle, a drop-in diagonal gate or multiplexed rotation, a
            block encoding, or the inverse of one. Unbound parameters get random values.
        method: ``"auto"`` tries the methods that apply until one settles the check. They are
            ``"statevector"`` (up to 26 qubits), ``"sparse"`` (few nonzero amplitudes),
            ``"modes"`` (orbitals, at any width),
            ``"tableau"`` (states given by stabilizers or parity checks, at any width),
            ``"proof"`` (oracles and amplified states, on all inputs at once), ``"product"``
            (circuits that do not entangle basis states) and
            ``"matrix_product_state"`` (little entanglement).
        samples: The most inputs that a sampled check picks to exercise the circuit; with a
            ``fidelity``, the most measurements that it draws.
        seed: Seeds the choice of inputs.
        measured: Whether to check ``to_circuit(measured=True)``, on every outcome.
        effort: Scales the work that each simulator may do. At 1 the answer comes within about a
            minute. Work is counted, not timed, so the verdict is the same on a slower machine.

    Returns:
        The verdict, the figures behind it, and the circuit's gate counts.

    Raises:
        TypeError: The gate is of another kind.
        ValueError: An option is invalid, or the one method that was named cannot finish.

    Example:
        >>> from qiskit_fbdd import WFBDDStatePreparation, verify
        >>> gate = WFBDDStatePreparation([0.6, 0, 0, 0.8])
        >>> print(verify(gate))
        passed (statevector, exhaustive, fidelity 1.000000000, ancillas clean)
        >>> _ = gate.definition.z(0)
        >>> verify(gate).verdict
        'failed'
    """
    if not isinstance(gate, tuple(CHECKS)):
        raise TypeError(
            f"verify() takes a state preparation, oracle or block encoding of this package, "
            f"not {type(gate).__name__}"
        )
    if method not in ("auto", *METHODS):
        raise ValueError(f"unknown method {method!r}: choose 'auto' or one of {METHODS}")
    if not (isinstance(effort, Real) and effort > 0):
        raise ValueError(f"effort must be a positive number, not {effort!r}")
    samples = as_integer(samples, "samples", 1)
    if seed is not None:  # As in NumPy, None draws a fresh seed.
        seed = as_integer(seed, "seed")
    try:
        circuit = unitary_form(gate.to_circuit(measured=True)) if measured else gate.definition
    except Inconclusive as reason:
        return _report(gate, _NO_OUTCOME._replace(doubt=str(reason)), Counter(), 0)
    flat, theta = _expanded(gate, circuit, seed)
    check = check_for(Request(gate, flat, theta, samples, seed))
    outcome = _first_answer(check, method, effort)
    # The unitary form's only `cry` gates are those that it adds to watch the measured qubits.
    names = flat.names - Counter(cry=flat.names["cry"] * measured)
    return _report(gate, outcome, names, check.num_untested)


def _first_answer(check: Check, method: str, effort: float) -> Outcome:
    """Return what the first method that settles the check found, or else every method's doubt.

    Raises:
        ValueError: One method was asked for, and it does not apply or cannot finish.
    """
    if method not in ("auto", *check.methods):
        raise ValueError(
            f"method {method!r} cannot check this gate: choose 'auto' or one of "
            f"{tuple(check.methods)}"
        )
    names = check.methods if method == "auto" else [method]
    reasons, unsettled, shares = [], _NO_OUTCOME, float(allowance.METHODS_PER_CHECK)
    for position, name in enumerate(names):
        # A share is one method's allowance. Those still to come divide up the unspent shares.
        least = allowance.SHARES_FOR_PROOF if name == "proof" else 1.0
        share = max(least, shares / (len(names) - position))
        try:
            with allowance.limited(effort * share):
                try:
                    outcome = check.run(name)
                finally:
                    unspent = allowance.left() / (effort * allowance.STEPS_PER_METHOD)
                    shares -= share - unspent
        except Inconclusive as reason:
            if method != "auto":
                raise ValueError(f"method {method!r} cannot check this gate: {reason}") from None
            reasons.append(f"{name}: {reason}")
            continue
        if not outcome.doubt:
            return outcome._replace(method=outcome.method or name)
        # A method that finished is the nearest to an answer, so its remedy comes first.
        reasons.insert(0, f"{name}: {outcome.doubt}")
        unsettled = outcome
    if not any("`" in reason for reason in reasons):  # None of them names an option to change.
        reasons.append("to test the construction, build a smaller gate with the same `method`")
    return unsettled._replace(doubt="; ".join(reasons))


def _report(gate: Gate, outcome: Outcome, names: Counter[str], untested: int) -> VerificationReport:
    table = _diagram_for_bounds(gate.recipe.given) if isinstance(gate, DiagramGate) else None
    num_nodes = 0 if table is None else len(table.inner)
    qubits_in_paper = num_nodes + (not isinstance(gate, WFBDDStatePreparation))
    return VerificationReport(
        passed=outcome.passes,
        fidelity=min(float(outcome.fidelity), 1.0),
        distance=float(outcome.distance),
        tolerance=outcome.tolerance + outcome.margin,
        ancillas_clean=bool(outcome.leak < outcome.tolerance),
        method="inconclusive" if outcome.doubt else outcome.method,
        exhaustive=outcome.exhaustive,
        num_gates=names.total(),
        num_cx=sum(CX_COST.get(name, 0) * times for name, times in names.items()),
        num_toffolis=names["ccx"] + names["rccx"],
        num_ancillas=gate.num_ancillas,
        gate_bound=0 if table is None else table.num_vars + 12 * (num_nodes + 2),
        toffoli_bound=4 * qubits_in_paper,
        ancilla_bound=qubits_in_paper,
        num_untested=0 if outcome.exhaustive else untested,
        reason=outcome.doubt,
    )


def _expanded(gate: Gate, circuit: QuantumCircuit, seed: int) -> tuple[FlatCircuit, float]:
    """Return the flat circuit and the gate's angle, with random values for any parameters."""
    theta = gate.params[0] if gate.params else math.pi
    if isinstance(theta, ParameterExpression):
        rng = np.random.default_rng(seed)
        values = {p: rng.uniform(0.3, 0.9) for p in sorted(theta.parameters, key=str)}
        circuit, theta = circuit.assign_parameters(values, strict=False), float(theta.bind(values))
    return FlatCircuit.of(circuit, gate.num_qubits - gate.num_ancillas), theta


def _diagram_for_bounds(given: object) -> NodeTable | None:
    """Return the diagram whose size gives the paper's bounds, if there is a small one."""
    if isinstance(given, Formula):
        network = network_of(given)
        return small_diagram(network) if network.size <= _MOST_WIRES_FOR_BOUNDS else None
    return table_of(given) if isinstance(given, Diagram) else None
