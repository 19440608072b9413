"""Qiskit's gates that hold a table, with one entry for each basis state."""

from __future__ import annotations

from collections.abc import Callable

from .requests import Request

TABLE_READERS: dict[type, Callable[..., Request | None]] = {}
"""The reader for each class."""
