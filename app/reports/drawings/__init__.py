"""Pictures of a bloq, drawn by Matplotlib alone from its program, at any size or with symbols."""
