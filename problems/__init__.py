"""The problems that a user can bring: their kinds, their files and their other forms."""
