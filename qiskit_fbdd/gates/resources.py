"""A gate's cost, as users see it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..circuits.cost import Cost
from ..circuits.program import CORE, SCALED, UNAND, UNPREPARE, Op
from ..planning.task import Plan


@dataclass(frozen=True)
class Resources:
    """The cost of one construction at optimisation level 0. Higher levels may save a little.

    A gate's ``resources()`` and ``tradeoff()`` return these. Printing one gives a line of text.

    Args:
        method: The construction's name.
        num_qubits: All the qubits, ancillas included.
        num_ancillas: The helper qubits, which start and end in ``|0>``.
        num_cx: The CX gates.
        is_estimate: Whether the counts are estimates, as they are for large entries of a trade-off.
        depth: The layers of two-qubit gates.
        num_t: The T gates and their inverses, without those that the rotations would need.
        num_rotations: The rotations by an angle that is no multiple of pi/4, with any for the
            global phase.
        fidelity: The squared overlap of the prepared state with the one that was asked for.

    Example:
        >>> from qiskit_fbdd import FBDDPhaseOracle
        >>> cost = FBDDPhaseOracle("a & b & c", max_ancillas=0).resources()
        >>> cost.num_qubits, cost.num_cx
        (3, 6)
    """

    method: str
    num_qubits: int
    num_ancillas: int
    num_cx: int
    is_estimate: bool
    depth: int = 0
    num_t: int = 0
    num_rotations: int = 0
    fidelity: float = 1.0

    def __str__(self) -> str:
        about = "about " if self.is_estimate else ""
        return (
            f"{self.method}: {_counted(self.num_qubits, 'qubit')} "
            f"({_counted(self.num_ancillas, 'ancilla')}), {about}"
            f"{self.num_cx:,} CX, depth {self.depth:,}, {self.num_t:,} T, "
            f"{_counted(self.num_rotations, 'rotation')}"
        ) + (f", fidelity {self.fidelity:.9g}" if self.fidelity < 1 else "")


def of_plan(plan: Plan, num_data: int, measured: bool = False) -> Resources:
    """Count a plan's gates, or those of its measured form with every conditional CZ."""
    ops = plan.program.ops
    if measured:
        ops = [Op("cz", op.qubits[:2]) if op.name == UNAND else op for op in ops]
        ops = [op for op in ops if op.name != UNPREPARE]
    else:
        # Where the phase depends on an angle that is still open, so do the gates that write it.
        role = SCALED if plan.program.scaled_phase else CORE
        ops = ops + [op.with_role(role) for op in plan.program.phase_gates()]
    counts = of_cost(plan.method, num_data, Cost.of(ops, plan.num_ancillas), is_estimate=False)
    return replace(counts, fidelity=plan.fidelity)


def of_cost(method: str, num_data: int, cost: Cost, is_estimate: bool) -> Resources:
    """Return the report of a cost."""
    width, counts = num_data + cost.ancillas, (cost.depth, cost.t, cost.rotations)
    return Resources(method, width, cost.ancillas, cost.cx, is_estimate, *counts)


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
