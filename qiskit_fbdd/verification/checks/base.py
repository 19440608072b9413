"""What a check is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...diagrams.core.limits import LimitError
from ..outcome import Inconclusive, Outcome


class Check:
    """A comparison of one circuit with what it should do.

    Each way to compare them is a method with no argument, named as in ``verify(method=...)``. It
    counts its work by ``allowance.spend``, and returns an ``Outcome`` or raises ``Inconclusive``.
    """

    num_untested = 0
    """What a sample is known to leave out: edges of a diagram, or values of a formula's wires."""

    @property
    def methods(self) -> Sequence[str]:
        """The names of its methods, in the order in which ``method="auto"`` tries them."""
        raise NotImplementedError

    def run(self, method: str) -> Outcome:
        """Run one of :attr:`methods`."""
        outcome: Outcome = getattr(self, method)()
        return outcome


@dataclass
class WithExtraMethod(Check):
    """Adds a method for one special kind of state to the general check of a state."""

    name: str
    extra: Callable[[], Outcome]
    order: Sequence[str]
    """The names of all the methods."""
    make_general: Callable[[], Check]
    """Called only if another method is needed, since it may build a large diagram."""

    @property
    def methods(self) -> Sequence[str]:
        """The extra method among the general ones."""
        return self.order

    def run(self, method: str) -> Outcome:
        """Run the extra method, or hand another one to the general check."""
        if method == self.name:
            return self.extra()
        general = self._general
        if method not in general.methods:
            raise Inconclusive("it does not apply to this circuit")
        try:
            return general.run(method)
        finally:
            self.num_untested = general.num_untested

    @cached_property
    def _general(self) -> Check:
        try:
            return self.make_general()
        except LimitError:
            raise Inconclusive("the state has too many amplitudes") from None
