"""The limit on a check's work, which is counted, so that a verdict never depends on the clock.

Work is in steps of about a microsecond, as in the planner. Code calls :func:`spend` before each
piece of work. The numbers in those calls are the microseconds of that very loop, for a call and for
each element. They are not taken from the planner's prices, so tuning those changes no verdict.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .outcome import Inconclusive

STEPS_PER_METHOD = 15_000_000
"""With this, ``verify`` answers in about a minute even if every method uses all that it has."""

METHODS_PER_CHECK = 4
"""How many methods ``method="auto"`` typically has to try."""

SHARES_FOR_PROOF = 2.0
"""A proof gets at least this many methods' work: nothing else covers all of a wide oracle."""

_left: ContextVar[float] = ContextVar("work_left", default=float("inf"))


@contextmanager
def limited(effort: float) -> Iterator[None]:
    """Give the code inside one method's allowance, times ``effort``."""
    token = _left.set(effort * STEPS_PER_METHOD)
    try:
        yield
    finally:
        _left.reset(token)


def require(steps: float) -> None:
    """Give up at once on work that is known to take at least this many steps.

    Raises:
        Inconclusive: Fewer are left.
    """
    if steps > _left.get():
        raise Inconclusive("it needs more work than is allowed, so pass a higher `effort`")


def spend(steps: float) -> None:
    """Count some work.

    Raises:
        Inconclusive: The allowance does not cover it.
    """
    require(steps)
    _left.set(_left.get() - steps)


def left() -> float:
    """Return the steps that remain, for a search that would use however many it is given."""
    return min(_left.get(), 1e15)  # Finite, so that callers can take shares of it.
