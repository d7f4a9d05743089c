"""A scenario's sections and keys, and the checks on them."""
