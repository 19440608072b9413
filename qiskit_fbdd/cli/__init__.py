"""The ``qiskit-fbdd`` command."""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Sequence

from ..formats.loading import Content
from ..inputs.cost import CostFunction
from .arguments import new_parser
from .inputs import content_of, cost_of, describe
from .messages import say


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command.

    Args:
        argv: The words after the command's name. The default is those of this process.

    Returns:
        The exit status: 0, or 1 for a check that fails or is inconclusive, or 2 for bad input.
    """
    arguments = new_parser().parse_args(argv)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            content = cost_of(arguments) or content_of(arguments)
        status = _run(content, arguments)
    except OSError as error:
        say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, RuntimeError, MemoryError) as error:
        say("error", str(error) or "out of memory")
    except KeyboardInterrupt:
        return 130  # The shell's status for Ctrl-C.
    else:
        for warning in caught:
            say("warning", warning.message)
        return status
    return 2


def _run(content: Content | CostFunction, arguments: Namespace) -> int:
    if isinstance(content, CostFunction) or arguments.command in ("prepare", "oracle"):
        from . import circuits  # It imports Qiskit, which the other commands need not wait for.

        if isinstance(content, CostFunction):
            return circuits.cost_oracle(content, arguments)
        build = circuits.prepare if arguments.command == "prepare" else circuits.oracle
        return build(content, arguments)
    diagram = content.diagram()
    if arguments.command == "info":
        describe(diagram)
    elif arguments.destination is None:
        print(diagram.to_dot(), end="")
    else:
        diagram.draw(arguments.destination)
    return 0
