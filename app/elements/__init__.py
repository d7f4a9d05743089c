"""From published element sets to shells and scenarios."""
