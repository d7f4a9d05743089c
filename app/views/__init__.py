"""What each result says, and how that is shown: in a terminal, a notebook, a figure or the report."""
