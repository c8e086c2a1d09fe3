"""A user's own equation: its description, its finite volumes, and bounds on their inverse."""
