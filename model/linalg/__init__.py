"""Explicit matrices: checks on their entries, bounds on their norms, and classical solves."""
