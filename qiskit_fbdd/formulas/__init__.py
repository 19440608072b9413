"""Logic networks as users hold them, and their cutting into pieces. Nothing here imports Qiskit."""
