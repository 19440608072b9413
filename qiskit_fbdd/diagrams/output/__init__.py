"""Pictures of a diagram, and its saved document."""
