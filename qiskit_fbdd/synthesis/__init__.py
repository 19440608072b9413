"""From a diagram to a circuit: the constructions, and the planner that picks one."""
