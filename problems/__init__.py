"""Linear systems, in each form that a user may have them, checked and measured."""
