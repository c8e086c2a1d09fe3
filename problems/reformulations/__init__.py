"""Other forms of a system that have the same answer, and may cost less."""
