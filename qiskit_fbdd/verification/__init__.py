"""The harness that simulates a gate's circuit and compares the result with its diagram."""
