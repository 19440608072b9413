"""The state preparation gate."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, cast

from ..constructions import registry
from ..forms.vectors.dense import DenseVector
from ..inputs.formula import Formula, network_of
from ..inputs.wfbdd import WFBDD, state_table
from ..planning.goal import Options
from ..planning.task import Form, Kind, Task
from .arguments import HeldState, StateLike, as_held, as_state
from .diagram_gate import DiagramGate
from .docstrings import with_shared_text
from .resources import Resources
from .state_constructors import StateConstructors

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

_NAME = "wfbdd_state_preparation"


@with_shared_text
class WFBDDStatePreparation(StateConstructors, DiagramGate):
    """Takes ``|0...0>`` to the state of a weighted diagram, global phase included.

    Qubit ``i`` is variable ``i``, and the ancillas come last. On other inputs the gate is some
    unitary on the data qubits, not the one that Qiskit's ``StatePreparation`` would be.

    Args:
        state: {state}
        num_qubits: The width of an integer, of a mapping with integer keys, or of a shorter vector,
            which is padded with zeros.
        inverse: Whether to build the inverse, which takes the state to ``|0...0>``.
        method: {state_method}
        normalize: Whether to rescale amplitudes whose norm is not 1.
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: The input is not a state, or the method is unknown.
        LimitError: No circuit of up to a million CX was found within ``max_ancillas``.

    Example:
        >>> from qiskit_fbdd import WFBDDStatePreparation
        >>> ghz = WFBDDStatePreparation({"0000": 1, "1111": 1}, normalize=True, max_ancillas=0)
        >>> ghz.num_qubits, ghz.resources().num_cx
        (4, 3)
    """

    def __init__(
        self,
        state: StateLike,
        num_qubits: int | None = None,
        *,
        inverse: bool = False,
        method: str | None = None,
        normalize: bool = False,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._inverted = bool(inverse)
        # A vector stays a vector wherever a construction might do without its diagram.
        keeps_vector = self._searches(options) if method is None else method != "node"
        given = as_held(state, num_qubits, normalize, keeps_vector)
        task = Task(Kind.STATE, _form_of(given))
        _check_method_reads(task, method)
        name = f"{_NAME}_dg" if inverse else _NAME
        super().__init__(name, given, task, method, options, [], label)

    @cached_property
    def diagram(self) -> WFBDD:
        """The state's diagram. If the gate was given none, it is built when it is first read.

        Raises:
            LimitError: It would have too many nodes.
        """
        return as_state(cast(HeldState, self.recipe.given))

    def fidelity_tradeoff(self) -> list[Resources]:
        """Return the cost at a range of fidelities, ascending to the exact circuit.

        The gate's other options hold. Each point gets a third of the effort, so a gate that is
        planned for that fidelity alone may be cheaper.

        Example:
            >>> gate = WFBDDStatePreparation([0.99, 0, 0, 0.14], normalize=True, max_ancillas=0)
            >>> [(round(point.fidelity, 2), point.num_cx) for point in gate.fidelity_tradeoff()]
            [(0.98, 0), (1.0, 1)]
        """
        curve = self.recipe.by_fidelity(self.recipe.goal)
        return [self.following(recipe).resources() for recipe in curve]

    @property
    def _forward_name(self) -> str:
        return _NAME

    def _has_input_of(self, other: Self) -> bool:
        if {type(self.recipe.given), type(other.recipe.given)} == {WFBDD, DenseVector}:
            return self.diagram == other.diagram
        return super()._has_input_of(other)


def _form_of(given: HeldState) -> Form:
    if isinstance(given, Formula):
        return network_of(given)
    return state_table(given) if isinstance(given, WFBDD) else given


def _check_method_reads(task: Task, method: str | None) -> None:
    usable = registry.methods_for(type(task.form))
    if method is not None and registry.method_named(method).name not in usable:
        raise ValueError(
            f"method {method!r} needs a diagram, or another form than this state is given in: "
            f"choose one of {', '.join(usable)}"
        )


def undoes_state(gate: WFBDDStatePreparation) -> bool:
    """Return whether the gate is the inverse of a preparation."""
    return gate._inverted
