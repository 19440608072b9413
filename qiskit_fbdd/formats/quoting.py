"""Pieces of a file in an error message, kept short however long the file makes them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice


def shorten(text: str) -> str:
    """Return the start of a text, in quotation marks."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def first_few(items: Iterable[str], limit: int) -> str:
    """Return up to ``limit`` items with commas between them, and an ellipsis for any more."""
    shown = list(islice(items, limit + 1))
    return ", ".join(shown if len(shown) <= limit else [*shown[:limit], "..."])
