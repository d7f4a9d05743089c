"""The top-up rule in the physical system: its event loop, and what is measured from it."""
