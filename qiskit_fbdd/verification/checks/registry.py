"""Which check a gate gets.

To add a check, write a subclass of ``base.Check`` and give it a row in ``CHECKS``. A new method's
name also goes in ``METHODS``.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from qiskit.circuit import Gate

from ...diagrams.table import NodeTable
from ...forms.angles.table import AngleTable
from ...forms.fermions.gaussian import SlaterDeterminant
from ...forms.functions.interpolant import Interpolant
from ...forms.matrix_products.mps import MatrixProduct
from ...forms.paulis import Stabilizers
from ...forms.vectors.dense import MAX_SHORT_QUBITS, DenseVector
from ...gates.block_encodings.base import BlockEncoding
from ...gates.diagonals import AngleGate, UCRXGate, UCRYGate
from ...gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ...gates.oracles.base import source_of
from ...gates.state_preparation import WFBDDStatePreparation, undoes_state
from ...inputs.cost import CostFunction
from ...inputs.formula import Formula, network_of
from ...inputs.wfbdd import state_table
from ..flat_circuit import FlatCircuit
from ..simulators import aer
from .amplification import prove_amplification
from .base import Check, WithExtraMethod
from .block_encodings import BlockCheck
from .diagonals import SumCheck, TableCheck, in_z_basis
from .gradients import GradientCheck, without_wide_gradients
from .modes import check_by_modes
from .oracles import OracleCheck
from .overlaps import OverlapCheck
from .states import StateCheck, state_methods
from .tableau import check_by_tableau

METHODS = ("statevector", "sparse", "proof", "modes", "tableau", "product", "matrix_product_state")
"""The methods of all checks."""


class Request(NamedTuple):
    """A gate to check, with its circuit and the options of ``verify``."""

    gate: Gate
    circuit: FlatCircuit
    theta: float
    """The angle of a phase oracle, with any parameters bound as they are in ``circuit``."""
    samples: int
    seed: int


def check_for(request: Request) -> Check:
    """Return the check of a circuit against what its gate was asked for."""
    return next(make for kind, make in CHECKS.items() if isinstance(request.gate, kind))(request)


def _preparation_check(request: Request) -> Check:
    """Orbitals and stabilizers have their own checks, and become amplitudes only if need be."""
    gate, given = request.gate, request.gate.recipe.given
    if isinstance(given, Formula) and gate.method == "stabilizer":
        given = Stabilizers.of_network(network_of(given))
    if not isinstance(given, SlaterDeterminant | Stabilizers):
        return _state_check(request)
    circuit = request.circuit.inverse if undoes_state(gate) else request.circuit
    fidelity = gate.recipe.goal.fidelity
    if isinstance(given, Stabilizers):
        name, extra = "tableau", partial(check_by_tableau, circuit, given, fidelity)
    else:
        name, extra = "modes", partial(check_by_modes, circuit, given.orbitals, fidelity)
    order = (name, *state_methods(circuit))
    return WithExtraMethod(name, extra, order, lambda: _state_check(request))


def _state_check(request: Request) -> Check:
    gate, circuit, _, samples, seed = request
    circuit = without_wide_gradients(circuit, seed)
    if undoes_state(gate):
        circuit = circuit.inverse
    given, fidelity = gate.recipe.given, gate.recipe.goal.fidelity
    if isinstance(given, Interpolant):
        given = given.states[0]
    if isinstance(given, DenseVector) and given.num_vars <= MAX_SHORT_QUBITS:
        given = gate.diagram
    wanted = given if isinstance(given, MatrixProduct | DenseVector) else state_table(gate.diagram)
    check: Check
    if fidelity < 1 or isinstance(wanted, MatrixProduct | DenseVector):
        check = OverlapCheck(circuit, wanted, fidelity, samples, seed)
    else:
        check = StateCheck(circuit, wanted, samples, seed)
    if circuit.has_readouts:
        return GradientCheck(circuit, check, wanted, seed)
    if isinstance(wanted, NodeTable) and gate.method == "amplified":
        formula = network_of(given) if isinstance(given, Formula) else None
        proof = partial(prove_amplification, circuit, wanted, formula, fidelity, seed)
        order = list(check.methods)
        order.insert(1 if aer.is_quick(circuit) else 0, "proof")  # After a quick statevector.
        return WithExtraMethod("proof", proof, order, lambda: check)
    return check


def _oracle_check(request: Request) -> Check:
    gate, circuit, theta, samples, seed = request
    given = gate.recipe.given
    if isinstance(given, CostFunction):
        return SumCheck(circuit, given.form, theta, samples, seed)
    return OracleCheck(circuit, source_of(given), theta, samples, seed)


def _block_check(request: Request) -> Check:
    gate, circuit, _, samples, seed = request
    return BlockCheck(circuit.inverse if gate._inverted else circuit, gate, samples, seed)


def _diagonal_check(request: Request) -> Check:
    gate, circuit, _, samples, seed = request
    given, sign = gate.recipe.given, -1 if gate.is_inverted else 1
    if isinstance(gate, UCRXGate | UCRYGate):
        circuit = in_z_basis(circuit, "x" if isinstance(gate, UCRXGate) else "y")
    if isinstance(given, AngleTable):
        return TableCheck(circuit, sign * given.angles, seed)
    return SumCheck(circuit, given, sign, samples, seed)


CHECKS: dict[type[Gate], Callable[[Request], Check]] = {
    WFBDDStatePreparation: _preparation_check,
    FBDDPhaseOracle: _oracle_check,
    FBDDBitFlipOracle: _oracle_check,
    BlockEncoding: _block_check,
    AngleGate: _diagonal_check,
}
"""For each kind of gate that ``verify`` takes, the function that sets up its check."""
