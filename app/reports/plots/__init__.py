"""The plot of each kind of result. Pyplot is not used, so no window opens and no state is kept.

The module of a kind has a function `figure`, which takes the result and the caller's axes or None.
"""
