"""Decision diagrams and their algorithms. Nothing here imports Qiskit."""
