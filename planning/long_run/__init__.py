"""The search for the long run."""
