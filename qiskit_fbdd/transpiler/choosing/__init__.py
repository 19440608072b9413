"""Whether a replacement is safe, and whether it is cheaper on the target."""
