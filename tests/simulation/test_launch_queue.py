"""The queue of launches against the standard library's heap."""

import heapq
import math

import numpy as np

from orbitspares.simulation.launch_queue import add_launch, drop_first_launch


def test_launches_leave_in_the_order_in_which_they_are_due_with_their_own_fields():
    draw = np.random.default_rng(0)
    queue = np.zeros(12, [("number", np.int32), ("due", np.float64)]).view(np.recarray)
    queue[0].due = math.inf
    expected = []
    sizes = set()
    for number in range(1500):
        if len(expected) < len(queue) and (not expected or draw.random() < 0.5):
            due = draw.random()
            queue[add_launch(queue, len(expected), due)].number = number
            heapq.heappush(expected, (due, number))
        else:
            drop_first_launch(queue, len(expected))
            heapq.heappop(expected)
        if expected:
            assert (queue[0].due, queue[0].number) == expected[0]
        else:
            assert queue[0].due == math.inf
        sizes.add(len(expected))
    assert sizes == set(range(13))
