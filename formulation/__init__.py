"""The problem: scenario, policy, orbits, stocks, costs and the Pyomo programs. No I/O."""
