"""Running OxiDD so that it neither aborts the process nor holds up Ctrl-C."""

from __future__ import annotations

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from ..core.memory import require_memory

if TYPE_CHECKING:
    from oxidd.bdd import BDDManager

T = TypeVar("T")

_STACK_VARIABLE = "OXIDD_STACK_SIZE"
_BASE_STACK = 4 << 20  # For Python's own frames, which share the worker's stack.
_STACK_PER_LEVEL = 256  # OxiDD recurses once for each level, with frames smaller than this.
_BYTES_PER_NODE = 48  # 16 for the node, and the rest for its level's hash table as that doubles.
_BYTES_PER_LEVEL = 256  # An empty hash table, its lock, and the maps between levels and variables.
_OVERHEAD = 160 << 20  # The cache, and the 64 MiB that glibc reserves for each of two threads.
_MAX_CACHE_BITS = 18  # Each new manager clears its cache, so a larger one slows small jobs.
_WORKER_NAME = "qiskit-fbdd-build"
_EXIT_SECONDS = 1.5  # About the time that one operation takes to fill the default node limit.
_POLL_SECONDS = 0.1  # On Windows, a wait sees Ctrl-C only when it times out.
_SETTLE_SECONDS = 0.005  # A time slice, in which the threads of a dropped manager can end.

# Both stack sizes are settings of the whole process, so one thread at a time borrows them.
_settings = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_settings.acquire,
        after_in_parent=_settings.release,
        after_in_child=_settings.release,
    )


def new_manager(num_levels: int, capacity: int) -> BDDManager:
    """Return an OxiDD manager with room for ``capacity`` nodes, or raise :class:`MemoryError`."""
    from oxidd.bdd import BDDManager

    stack = _stack_size(num_levels)
    needed = capacity * _BYTES_PER_NODE + num_levels * _BYTES_PER_LEVEL + stack + _OVERHEAD
    _let_old_threads_end()
    with _settings:
        require_memory(needed, f"room for {capacity:,} nodes")
        previous = os.environ.get(_STACK_VARIABLE)
        try:
            os.environ[_STACK_VARIABLE] = str(stack)  # By default, each manager reserves 1 GiB.
            manager = BDDManager(capacity, min(capacity, 1 << min(num_levels, _MAX_CACHE_BITS)), 1)
        finally:
            if previous is None:
                os.environ.pop(_STACK_VARIABLE, None)
            else:
                os.environ[_STACK_VARIABLE] = previous
    manager.add_vars(num_levels)
    return manager


def in_worker(work: Callable[[], T], num_levels: int) -> T:
    """Return ``work()``, run on a thread whose stack is deep enough for OxiDD.

    The caller only waits, so Ctrl-C reaches it even in the middle of one long operation. It must
    then tell the work to stop; the thread does not keep the process alive.
    """
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    with _settings:
        previous = threading.stack_size(_stack_size(num_levels))
        try:
            threading.Thread(target=run, name=_WORKER_NAME, daemon=True).start()
        finally:
            threading.stack_size(previous)
    while not done.wait(_POLL_SECONDS):
        pass
    if errors:
        raise errors.pop()  # Left in the list, it would keep the manager alive in a cycle.
    return results.pop()


@atexit.register
def _let_workers_stop() -> None:
    """A thread that returns from OxiDD while Python is shutting down crashes the process."""
    for thread in threading.enumerate():
        if thread.name == _WORKER_NAME and thread.is_alive():
            thread.join(_EXIT_SECONDS)


def _let_old_threads_end() -> None:
    """Where address space is limited, keep the threads of managers in a row from overlapping.

    glibc reserves 64 MiB for each thread that is alive at once, and never gives it back.
    """
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            time.sleep(_SETTLE_SECONDS)


def _stack_size(num_levels: int) -> int:
    return _BASE_STACK + (num_levels * _STACK_PER_LEVEL >> 20 << 20)  # In whole MiB.
