"""The search for a mission."""
