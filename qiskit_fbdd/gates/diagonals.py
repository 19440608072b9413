"""Diagonal gates and multiplexed rotations, which ``dropin`` exports."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from qiskit.circuit import Operation

from ..circuits.program import FRAME, Op, Program, inverted
from ..forms.angles.sums import ConditionalSum
from ..forms.angles.table import AngleTable
from ..inputs.aliases import VectorLike
from ..planning.goal import Options
from ..planning.task import Kind, Task
from .diagram_gate import DiagramGate
from .docstrings import with_shared_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


class AngleGate(DiagramGate):
    """A diagonal gate, seen in another basis of qubit 0 if it is an X or Y rotation."""

    _is_drop_in = True
    _into_z_basis: tuple[str, ...] = ()
    """The gates on qubit 0 that come before the diagonal, and are undone after it."""

    def __init__(
        self,
        name: str,
        angles: AngleTable | ConditionalSum,
        method: str | None,
        label: str | None,
        options: Options,
    ) -> None:
        super().__init__(name, angles, Task(Kind.DIAGONAL, angles), method, options, [], label)

    @property
    def is_inverted(self) -> bool:
        """Whether the gate has the opposite of the angles that it was given.

        :meta private:
        """
        return self._inverted

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return a power, as one gate with scaled angles on the same qubits.

        Args:
            exponent: Any real number.
            annotated: Whether to return an ``AnnotatedOperation``, which the transpiler expands.
        """
        table = self._recipe.task.form
        if annotated or not isinstance(table, AngleTable):
            return super().power(exponent, annotated)
        if not math.isfinite(exponent):
            raise ValueError(f"the exponent must be finite, not {exponent}")
        table = table.power(-1 if self._inverted else 1).power(exponent)
        related = self._related(Task(Kind.DIAGONAL, table))
        twin = self._blank_copy()
        twin._recipe = twin._first_recipe = replace(related, given=table, method="auto")
        twin._inverted, twin.name = False, self._forward_name
        return twin

    def _program(self) -> Program:
        diagonal = super()._program()
        turn = [Op(name, (0,), (), FRAME) for name in self._into_z_basis]
        return replace(diagonal, ops=[*turn, *diagonal.ops, *inverted(turn)])


def unplanned_diagonal(angles: AngleTable | ConditionalSum) -> AngleGate:
    """Return the diagonal gate of some angles, with no plan yet, for the transpiler stage."""
    return AngleGate.unplanned("fbdd_diagonal", angles, None, None, {})


@with_shared_text
class DiagonalGate(AngleGate):
    """Multiplies each basis state ``|x>`` by ``diag[x]``, as Qiskit's does.

    Args:
        diag: The ``2**n`` entries, each of modulus 1.
        method: {diagonal_method}
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: The length is not a power of two, or an entry's modulus is not 1.

    Example:
        >>> from qiskit_fbdd.dropin import DiagonalGate
        >>> DiagonalGate([1, 1j, 1j, 1] * 8).resources().num_cx <= 2
        True
    """

    def __init__(
        self,
        diag: VectorLike,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__("fbdd_diagonal", AngleTable.of_diagonal(diag), method, label, options)


class _Rotations(AngleGate):
    _axis: str

    def __init__(
        self,
        angle_list: VectorLike,
        *,
        method: str | None = None,
        label: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        angles = AngleTable.of_rotations(angle_list)
        super().__init__(f"fbdd_ucr{self._axis}", angles, method, label, options)


@with_shared_text
class UCRXGate(_Rotations):
    """Applies ``Rx(angle_list[k])`` to qubit 0 where the other qubits hold ``k``, as Qiskit's does.

    Args:
        angle_list: The angles, whose number is a power of two.
        method: {diagonal_method}
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: The length is not a power of two, or an angle is not a finite real number.

    Example:
        >>> from qiskit_fbdd.dropin import UCRXGate
        >>> UCRXGate([0.1 * k for k in range(32)]).resources().num_cx <= 10
        True
    """

    _axis, _into_z_basis = "x", ("h",)


@with_shared_text
class UCRYGate(_Rotations):
    """Applies ``Ry(angle_list[k])`` to qubit 0 where the other qubits hold ``k``, as Qiskit's does.

    Args:
        angle_list: The angles, whose number is a power of two.
        method: {diagonal_method}
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: The length is not a power of two, or an angle is not a finite real number.

    Example:
        >>> from qiskit_fbdd.dropin import UCRYGate
        >>> UCRYGate([0.1 * k for k in range(32)]).resources().num_cx <= 10
        True
    """

    _axis, _into_z_basis = "y", ("sdg", "h")


@with_shared_text
class UCRZGate(_Rotations):
    """Applies ``Rz(angle_list[k])`` to qubit 0 where the other qubits hold ``k``, as Qiskit's does.

    Args:
        angle_list: The angles, whose number is a power of two.
        method: {diagonal_method}
        label: A label for drawings.
        **options: {options}

    Raises:
        ValueError: The length is not a power of two, or an angle is not a finite real number.

    Example:
        >>> from qiskit_fbdd.dropin import UCRZGate
        >>> UCRZGate([0.1 * k for k in range(32)]).resources().num_cx <= 10
        True
    """

    _axis, _into_z_basis = "z", ()
