"""The ``qiskit-fbdd`` command."""

from __future__ import annotations

import argparse
import io
import math
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from .diagrams.atomic import write_atomically
from .diagrams.limits import DEFAULT_MAX_NODES
from .formats.loading import load

_CIRCUIT_SUFFIXES = (".qasm", ".qasm3", ".qpy")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"qiskit-fbdd: error: {message} (see --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 1 for a failed check, 2 for bad input."""
    arguments = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            status = arguments.run(arguments)
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
    except KeyboardInterrupt:
        return 130
    else:
        for warning in caught:
            _say("warning", warning.message)
        return status
    return 2


def _say(kind: str, message: object) -> None:
    print(f"qiskit-fbdd: {kind}:", " ".join(str(message).split()), file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="qiskit-fbdd", description="Verified circuits from decision diagrams.")
    parser.add_argument("--version", action="version", version=version("qiskit-fbdd"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    prepare = commands.add_parser("prepare", help="prepare the superposition of the solutions")
    oracle = commands.add_parser("oracle", help="build the function's oracle")
    for command in (prepare, oracle):
        command.add_argument("file", metavar="FILE")
        command.add_argument("--max-nodes", type=int, default=DEFAULT_MAX_NODES, metavar="N")
        command.add_argument("--method", default="node")
        command.add_argument("-o", dest="destination", metavar="OUT")
        command.set_defaults(run=_synthesize, is_oracle=command is oracle)
    return parser


def _synthesize(arguments: Any) -> int:
    from qiskit import qasm3, qpy, transpile

    from . import FBDDPhaseOracle, WFBDDStatePreparation, verify

    destination = arguments.destination
    if destination and Path(destination).suffix not in _CIRCUIT_SUFFIXES:
        raise ValueError(f"{destination}: the name must end in .qasm or .qpy")
    diagram = load(arguments.file, max_nodes=arguments.max_nodes)
    if arguments.is_oracle:
        gate: Any = FBDDPhaseOracle(diagram, math.pi, method=arguments.method)
    else:
        gate = WFBDDStatePreparation(diagram, method=arguments.method)
    lowered = transpile(gate.definition, basis_gates=["cx", "u"], optimization_level=1)
    report = verify(gate)
    print(f"solutions: {diagram.count()}\nnodes: {diagram.num_nodes}\nqubits: {gate.num_qubits}")
    print(f"CX: {report.num_cx}\ndepth: {lowered.depth()}\nverification: {report}")
    if destination and report.passed:
        content = io.BytesIO()
        if destination.endswith(".qpy"):
            qpy.dump(gate.to_circuit(), content)
        else:
            content.write(qasm3.dumps(gate.to_circuit()).encode())
        write_atomically(destination, content.getvalue())
    return int(not report.passed)
