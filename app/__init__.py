"""Proven least-cost spare strategies for satellite constellations."""
