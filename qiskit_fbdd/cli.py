"""The ``qiskit-fbdd`` command."""

from __future__ import annotations

import argparse
import io
import math
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from .diagrams.building.amplitudes import PYTHON_ADVICE
from .diagrams.core.limits import DEFAULT_MAX_NODES, LimitError
from .diagrams.fbdd import FBDD
from .diagrams.output.atomic import write_atomically
from .formats.loading import Content
from .formats.source import Options
from .formulas.formula import Formula
from .progress import stage

_FLAG_FOR = {
    PYTHON_ADVICE: "",
    "normalize=True": "--normalize",
    "project=True": "--project",
    "output=": "--output",
    "num_vars=": "--num-vars",
    "max_nodes": "--max-nodes",
    "max_ancillas=": "--max-ancillas ",
    "max_ancillas": "--max-ancillas",
    "effort=": "--effort ",
    "coupling_map": "--coupling-map",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say("error", f"{message} (see --help)")
        self.exit(2)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 1 for a failed check, 2 for bad input."""
    arguments = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            options = Options(
                arguments.output,
                arguments.max_nodes,
                arguments.normalize,
                arguments.project,
                num_vars=arguments.num_vars,
                all_outputs=getattr(arguments, "bit_flip", False),
            )
            content = Content(arguments.file, options)
        given = _function(content, arguments) if arguments.run is _oracle else content.diagram()
        status = arguments.run(given, arguments)
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, RuntimeError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
    except KeyboardInterrupt:
        return 130
    else:
        for warning in caught:
            _say("warning", warning.message)
        return status
    return 2


def _say(kind: str, message: object) -> None:
    text = " ".join(str(message).split())
    for keyword, flag in _FLAG_FOR.items():
        text = text.replace(keyword, flag)
    print(f"qiskit-fbdd: {kind}: {text}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="qiskit-fbdd", description="Verified circuits from decision diagrams.")
    parser.add_argument("--version", action="version", version=version("qiskit-fbdd"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, summary: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run)
        add = sub.add_argument
        add("file", metavar="FILE", help="DIMACS, PLA, BLIF, AIGER, DDDMP, NNF, NumPy, JSON or CSV")
        add("--output", type=_output, metavar="K", help="one output, by index or else by name")
        add("--normalize", action="store_true", help="rescale amplitudes to norm 1")
        add("--project", action="store_true", help="keep only a CNF's projected variables")
        add("--num-vars", type=int, metavar="N", help="the variables of an .nnf file from d4")
        add("--max-nodes", type=int, default=DEFAULT_MAX_NODES, metavar="N", help="the node limit")
        return add

    prepare = command("prepare", _prepare, "prepare a state, or all of a function's solutions")
    oracle = command("oracle", _oracle, "build a function's phase or bit-flip oracle")
    for add in (prepare, oracle):
        add("--method", help="a construction, or auto for the cheapest (default: node)")
        add("--max-ancillas", type=int, metavar="K", help="the cheapest circuit within K ancillas")
        add("--objective", help="what to minimise: cx (default), depth or t")
        add("--coupling-map", type=_edges, metavar="EDGES", help="as 0-1,1-2 or [[0,1],[1,2]]")
        add("--effort", type=float, metavar="E", help="scale the search's work (default: 1)")
        add(
            "-o",
            dest="destination",
            metavar="OUT",
            type=_circuit_file,
            help="write a .qasm (OpenQASM 3) or .qpy file",
        )
    prepare("--fidelity", type=float, metavar="F", help="approximate, to a squared overlap of F")
    oracle("--theta", type=float, help="the phase in radians (default: pi)")
    oracle("--bit-flip", action="store_true", help="flip a target for each output, not the phase")
    command("info", _info, "describe a file's diagram")
    draw = command("draw", _draw, "draw a file's diagram")
    draw(
        "-o",
        dest="destination",
        metavar="OUT",
        help="write .svg, .png, .pdf or .dot (default: print DOT)",
    )
    return parser


def _output(text: str) -> int | str:
    """A number is an index, as it is for ``load``, even where another output has it as a name."""
    return int(text) if re.fullmatch("0|[1-9][0-9]{0,17}", text) else text


def _circuit_file(name: str) -> str:
    if Path(name).suffix.lower() not in (".qasm", ".qasm3", ".qpy"):
        raise argparse.ArgumentTypeError(f"{name} must end in .qasm or .qpy")
    return name


def _edges(text: str) -> list[tuple[int, int]]:
    """Read a coupling map. ``0-1`` is an edge both ways, and ``[0,1]`` one way, as in Qiskit."""
    compact = "".join(text.split())
    if re.fullmatch(r"[0-9]+-[0-9]+(,[0-9]+-[0-9]+)*", compact):
        pairs = [(int(a), int(b)) for a, b in re.findall(r"([0-9]+)-([0-9]+)", compact)]
        return pairs + [(b, a) for a, b in pairs]
    if re.fullmatch(r"\[\[[0-9]+,[0-9]+\](,\[[0-9]+,[0-9]+\])*\]", compact):
        return [(int(a), int(b)) for a, b in re.findall(r"\[([0-9]+),([0-9]+)", compact)]
    raise argparse.ArgumentTypeError(f"expected edges such as 0-1,1-2, not {text[:40]!r}")


def _info(diagram: Any, _: Any = None) -> int:
    is_function = isinstance(diagram, FBDD)
    order = "ordered" if diagram.is_ordered else "free"
    print(f"diagram: {order} {'function' if is_function else 'state'}")
    print(f"variables: {diagram.num_vars}\nnodes: {diagram.num_nodes}")
    if is_function:
        print(f"solutions: {Decimal(diagram.count())}")  # str() refuses integers this long.
    return 0


def _draw(diagram: Any, arguments: Any) -> int:
    if arguments.destination is None:
        print(diagram.to_dot(), end="")
    else:
        diagram.draw(arguments.destination)
    return 0


def _prepare(diagram: Any, arguments: Any) -> int:
    from .gates.state_preparation import WFBDDStatePreparation

    gate = WFBDDStatePreparation(diagram, **_choice(arguments))
    return _report(diagram, gate, arguments.destination)


def _function(content: Content, arguments: Any) -> FBDD | Formula:
    """Return the formula wherever the planner is to choose, or no diagram will do."""
    from .synthesis.goal import asks_for_search

    held, options = content.held, _choice(arguments)
    method = options.pop("method")
    if not isinstance(held, FBDD | Formula):
        raise ValueError(f"{arguments.file} holds a state, but an oracle needs a Boolean function")
    if method == "network":
        return content.formula()
    if isinstance(held, FBDD) or held.num_outputs > 1 or method == "auto":
        return held
    if method is not None:
        return content.diagram()
    if not asks_for_search(options):
        with suppress(LimitError):
            return content.diagram()
    return held


def _oracle(function: FBDD | Formula, arguments: Any) -> int:
    if arguments.bit_flip and arguments.theta is not None:
        raise ValueError("--theta does not apply to --bit-flip")
    from .gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle

    if arguments.bit_flip:
        gate: Any = FBDDBitFlipOracle(function, **_choice(arguments))
    else:
        theta = math.pi if arguments.theta is None else arguments.theta
        gate = FBDDPhaseOracle(function, theta, **_choice(arguments))
    return _report(function, gate, arguments.destination)


def _choice(arguments: Any) -> Any:
    from .synthesis import goal

    names = ("method", *goal.Options.__annotations__)
    return {name: getattr(arguments, name, None) for name in names}


def _report(given: Any, gate: Any, destination: str | None) -> int:
    """Verify the gate, write it if it passes, and print its figures."""
    from qiskit import qasm3, qpy, transpile

    from .gates.diagram_gate import goal_of
    from .verification.harness import verify

    with stage("Building the circuit"):
        depth = transpile(gate.definition, basis_gates=["cx", "u"], optimization_level=1).depth()
    report = verify(gate)
    if destination and report.passed:
        with stage(f"Writing {destination}"):
            content = io.BytesIO()
            if destination.lower().endswith(".qpy"):
                qpy.dump(gate.to_circuit(), content)
            else:
                content.write(qasm3.dumps(gate.to_circuit()).encode())
            write_atomically(destination, content.getvalue())
    if isinstance(given, Formula):
        print(f"formula: {given.num_outputs} output{'s' * (given.num_outputs > 1)}")
        print(f"variables: {given.num_vars}")
    else:
        _info(given)
    print(f"method: {gate.method}\nqubits: {gate.num_qubits} ({gate.num_ancillas} ancillas)")
    print(f"CX: {report.num_cx}\ndepth: {depth}")
    goal = goal_of(gate)
    if goal.objective == "depth":
        print(f"two-qubit depth: {gate.resources().depth}")
    if goal.objective == "t":
        for form, is_measured in (("T", False), ("T in the measured form", True)):
            counts = gate.resources(measured=is_measured)
            print(f"{form}: {counts.num_t} (and {counts.num_rotations} rotations)")
    if goal.fidelity < 1:
        print(f"fidelity: {gate.resources().fidelity:.12g}")
    print(f"verification: {report}")
    return int(not report.passed)
