"""File readers, one for each format. Nothing here imports Qiskit."""
