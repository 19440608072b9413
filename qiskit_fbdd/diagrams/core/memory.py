"""Asking for memory ahead of Rust code, which aborts the process if an allocation fails."""

from __future__ import annotations

import numpy as np


def require_memory(num_bytes: int, purpose: str) -> None:
    """Raise :class:`MemoryError` unless this much can be allocated now. No page is touched."""
    try:
        np.empty(num_bytes, dtype=np.uint8)
    except MemoryError:
        raise MemoryError(
            f"out of memory: {purpose} needs another {num_bytes >> 20:,} MiB"
        ) from None
