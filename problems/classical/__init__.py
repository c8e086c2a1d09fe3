"""The cost of standard classical methods. docs/derivations/classical.md has the counts."""
