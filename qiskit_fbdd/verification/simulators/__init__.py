"""Ways to follow a flat circuit. They do not know what it should do."""
