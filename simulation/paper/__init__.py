"""The event loop of the paper's rule, its check of an optimum, and refinement."""
