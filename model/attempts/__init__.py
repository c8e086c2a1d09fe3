"""One module for each kind of attempt. `attempt.Attempt` is what they share."""
