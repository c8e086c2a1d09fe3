"""The results that users get, which can print and save themselves.

Each has a module of its own, so that an estimate loads neither the simulators nor the formulas.
"""
