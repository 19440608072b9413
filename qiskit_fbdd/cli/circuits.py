"""The commands that build a circuit, check it, write it and print its figures."""

from __future__ import annotations

import io
import math
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import cast

from qiskit import qasm3, qpy

from ..diagrams.core.limits import LimitError
from ..diagrams.output.atomic import write_atomically
from ..formats.loading import Content
from ..gates.diagram_gate import DiagramGate
from ..gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ..gates.state_preparation import WFBDDStatePreparation
from ..inputs.base import given_names
from ..inputs.cost import CostFunction
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula
from ..inputs.wfbdd import WFBDD
from ..planning.goal import Options, asks_for_search
from ..progress import stage
from ..verification.harness import verify
from .inputs import describe
from .messages import say

_HINT_EFFORT = 0.05
"""A twentieth of the usual search keeps the hint quick. More effort only adds plans."""
_HINT_MAX_CX = 5_000
"""Above this even a brief search takes seconds, so the hint quotes no figure."""


def prepare(content: Content, arguments: Namespace) -> int:
    """Run ``prepare``, and return the exit status."""
    diagram = content.diagram()
    gate = WFBDDStatePreparation(diagram, method=arguments.method, **_options(arguments))
    hint = _hint(gate, partial(WFBDDStatePreparation, diagram), arguments)
    return _finish(diagram, gate, arguments, hint)


def oracle(content: Content, arguments: Namespace) -> int:
    """Run ``oracle``, and return the exit status."""
    if isinstance(held := content.held, WFBDD):
        raise ValueError(f"{arguments.file} holds a state, but an oracle needs a Boolean function")
    if arguments.bit_flip and arguments.theta is not None:
        raise ValueError("--theta does not apply to --bit-flip")
    make: Callable[..., DiagramGate] = FBDDBitFlipOracle
    if not arguments.bit_flip:
        theta = math.pi if arguments.theta is None else arguments.theta
        make = partial(FBDDPhaseOracle, theta=theta)
    function = _oracle_input(content, held, arguments)
    gate = make(function, method=arguments.method, **_options(arguments))
    order = [f"input qubits: {_qubit_list(held.var_names, 0)}"]
    if not given_names(held) and held.num_vars:
        order = [f"input qubits: 0 to {held.num_vars - 1}, the file's variables in order"]
    if arguments.bit_flip:
        order.append(f"target qubits: {_qubit_list(content.formula().output_names, held.num_vars)}")
    return _finish(function, gate, arguments, order + _hint(gate, partial(make, held), arguments))


def cost_oracle(cost: CostFunction, arguments: Namespace) -> int:
    """Run ``oracle`` on an integer-valued expression, and return the exit status."""
    options = _options(arguments)
    gate = FBDDPhaseOracle(cost.text, arguments.theta, method=arguments.method, **options)
    return _finish(cost, gate, arguments, [f"input qubits: {_qubit_list(cost.var_names, 0)}"])


def _options(arguments: Namespace) -> Options:
    """Return the gates' options from the flags of the same names."""
    return cast(Options, {name: getattr(arguments, name, None) for name in Options.__annotations__})


def _oracle_input(
    content: Content, held: FBDD | Formula, arguments: Namespace
) -> FBDD | WFBDD | Formula:
    """Return the function as a diagram or as a formula, whichever the method needs.

    A search gets it as it was read. The default method gets a diagram, if one fits the node limit.
    """
    if arguments.method == "network":
        return content.formula()
    if isinstance(held, FBDD) or held.num_outputs > 1 or arguments.method == "auto":
        return held
    if arguments.method is not None:
        return content.diagram()
    if not asks_for_search(_options(arguments)):
        with suppress(LimitError):
            return content.diagram()
    return held


def _qubit_list(names: Sequence[str], first: int) -> str:
    return " ".join(f"{qubit}={name}" for qubit, name in enumerate(names, first)) or "none"


def _hint(gate: DiagramGate, make: Callable[..., DiagramGate], arguments: Namespace) -> list[str]:
    """Return a line that recommends a search, unless one was run or a brief one saves nothing."""
    if arguments.method or gate.method != "node" or asks_for_search(_options(arguments)):
        return []
    if (num_cx := gate.resources().num_cx) > _HINT_MAX_CX:
        return ["hint: --method auto searches for a cheaper circuit"]
    # If this search fails, only the hint is lost.
    with suppress(ValueError), stage("Looking for a cheaper circuit"):
        found = make(method="auto", effort=_HINT_EFFORT).resources()
        if found.num_cx < num_cx:
            saving = f"a brief search found {found.num_cx} CX on {found.num_qubits} qubits"
            return [f"hint: --method auto is cheaper: {saving}"]
    return []


def _finish(
    given: FBDD | WFBDD | Formula | CostFunction,
    gate: DiagramGate,
    arguments: Namespace,
    notes: list[str],
) -> int:
    """Check the gate, write it if that is allowed, print its figures and return the status."""
    report = verify(gate)
    is_inconclusive = report.verdict == "inconclusive"
    is_accepted = report.passed or (is_inconclusive and arguments.allow_inconclusive)
    if arguments.destination and is_accepted:
        _write(gate, arguments.destination)
    describe(given)
    _print_costs(gate, report.num_cx)
    print(*notes, f"verification: {report}", sep="\n")
    unwritten = f" {arguments.destination} was not written." if arguments.destination else ""
    if is_inconclusive:
        doubt = "the check was inconclusive: the circuit is not known to be right, or to be wrong."
        if is_accepted:
            say("warning", doubt)
        else:
            say("error", f"{doubt}{unwritten} To accept it unchecked, pass --allow-inconclusive")
    elif not report.passed:
        say("error", f"the circuit failed its check.{unwritten}")
    return 0 if is_accepted else 1


def _write(gate: DiagramGate, destination: str) -> None:
    with stage(f"Writing {destination}"):
        content = io.BytesIO()
        if destination.lower().endswith(".qpy"):
            qpy.dump(gate.to_circuit(), content)
        else:
            content.write(qasm3.dumps(gate.to_circuit()).encode())
        write_atomically(destination, content.getvalue())


def _print_costs(gate: DiagramGate, num_cx: int) -> None:
    goal, resources = gate.recipe.goal, gate.resources()
    print(f"method: {gate.method}\nqubits: {gate.num_qubits} ({gate.num_ancillas} ancillas)")
    print(f"CX: {num_cx}\ndepth: {resources.depth}")
    if goal.counts_t:
        measured = gate.resources(measured=True)
        for form, counts in (("T", resources), ("T in the measured form", measured)):
            print(f"{form}: {counts.num_t} (and {counts.num_rotations} rotations)")
    if goal.fidelity < 1:
        print(f"fidelity: {resources.fidelity:.12g}")
