"""The event loop of a mission, which follows every satellite."""
