"""The choice of the cheapest way to an answer. docs/derivations/choice.md describes it."""
