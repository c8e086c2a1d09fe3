"""Costs as formulas, counted from bloqs with symbolic sizes."""
