"""What the trace of one run holds."""

MAX_TRACE_ROWS = 200_000

EVENT_NAMES = (
    "failure",
    "spares sent from parking",
    "delivery",
    "direct delivery",
    "launch to parking",
    "launch lost",
    "start",
    "order",
    "spare lost",
    "build",
)
"""These are the events of the top-up rule, in the order of each loop's codes."""
