"""Qiskit gates: each validates its input, holds a plan, and expands it on demand."""
