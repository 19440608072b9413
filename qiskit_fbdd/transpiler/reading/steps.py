"""The few kinds of step that gates which permute and phase basis states are made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from ...forms.networks.network import Network


class Action(Enum):
    """What a step does where its condition holds."""

    FLIP = "X on the target"
    PHASE = "multiplies by exp(i angle); it has no target"
    RX = "Rx(angle) on the target, which is a phase in the target's X basis"
    RY = "Ry(angle) on the target, which is a phase in the target's Y basis"
    HADAMARD = "H on the target; it has no condition"


FLIP, PHASE, RX, RY, HADAMARD = Action


class Predicate(NamedTuple):
    """A Boolean function of some qubits."""

    function: Network
    """It has one output, and its variable ``k`` is ``qubits[k]``."""
    qubits: tuple[int, ...]
    num_terms: int
    """How many multi-controlled gates Qiskit writes it with."""


class Step(NamedTuple):
    """An action, where the qubits ``ones`` are 1, ``zeros`` are 0, and the predicates hold."""

    action: Action
    target: int | None = None
    angle: float = 0.0
    """NaN stands for a parameter that is not bound."""
    ones: tuple[int, ...] = ()
    zeros: tuple[int, ...] = ()
    predicates: tuple[Predicate, ...] = ()

    @property
    def controls(self) -> tuple[int, ...]:
        """The qubits that the condition reads."""
        return (*self.ones, *self.zeros, *(q for p in self.predicates for q in p.qubits))

    @property
    def width(self) -> int:
        """The number of qubits that the step involves."""
        return len(self.controls) + (self.target is not None)

    def on(self, qubits: Sequence[int] | Mapping[int, int]) -> Step:
        """Return the step with ``qubits[k]`` in the place of each qubit ``k``."""
        place = qubits.__getitem__
        return Step(
            self.action,
            None if self.target is None else place(self.target),
            self.angle,
            tuple(map(place, self.ones)),
            tuple(map(place, self.zeros)),
            tuple(p._replace(qubits=tuple(map(place, p.qubits))) for p in self.predicates),
        )


Steps = tuple[Step, ...]


def rotation(axis: str, target: int, angle: float, ones: Sequence[int] = ()) -> Steps:
    """Return a rotation about ``"x"``, ``"y"`` or ``"z"``, where the qubits ``ones`` are 1."""
    if axis != "z":
        return (Step(RX if axis == "x" else RY, target, angle, tuple(ones)),)
    return Step(PHASE, None, -angle / 2, tuple(ones)), Step(PHASE, None, angle, (*ones, target))


def inverse(steps: Steps) -> Steps:
    """Return the steps that undo these."""
    return tuple(step._replace(angle=-step.angle) for step in reversed(steps))


def controlled(steps: Iterable[Step], ones: Sequence[int], zeros: Sequence[int]) -> Steps | None:
    """Return the steps under more controls, or ``None`` if that would control a Hadamard gate."""
    result, unpaired = [], set[int | None]()
    for step in steps:
        if step.action is HADAMARD:  # Where the controls are off, two of these cancel.
            unpaired ^= {step.target}
            result.append(step)
        else:
            result.append(step._replace(ones=(*ones, *step.ones), zeros=(*zeros, *step.zeros)))
    return None if unpaired else tuple(result)
