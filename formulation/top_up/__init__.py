"""The policies that `plan` chooses among, and the lives, orbits and prices that they work with."""
