"""What the planner asks of a diagram: orders, symmetries, covers and entanglement."""
