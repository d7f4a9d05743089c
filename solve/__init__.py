"""Selection with HiGHS, certificates, valuation, sweeps, frontiers, fleets and the GA."""
