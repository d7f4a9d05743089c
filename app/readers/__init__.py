"""Readers of the files people hand us."""
