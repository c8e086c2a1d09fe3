"""Phases for quantum signal processing, and the order of the series that they implement."""
