"""The search over top-up policies, its table of trials, and the studies and fleets on it."""
