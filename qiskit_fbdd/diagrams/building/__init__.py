"""Diagrams from expressions, clauses, automata, amplitudes and other packages."""
