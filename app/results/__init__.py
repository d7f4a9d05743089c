"""The types that the public functions return, one module for each topic."""
