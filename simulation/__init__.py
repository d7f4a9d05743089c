"""The event simulator, its statistics, and refinement."""
