"""The event loop of the top-up rule in the long run."""
