"""From the choice of the cheapest candidate to the results that users get."""
