"""The choice of inputs, where there are too many to try them all."""
