"""One module for each construction. Each has ``plans(search)``, which the planner lists."""
