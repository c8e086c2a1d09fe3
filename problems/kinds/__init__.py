"""One module for each kind of problem. `duhamel.problems.kind.Kind` is what they share."""
