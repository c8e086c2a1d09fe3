"""The solvers and their parts."""
