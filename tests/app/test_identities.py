"""Who a satellite is, by its catalogue number, designator and name together."""

import random

import pytest

from orbitspares.readers.identities import Identity, match, same_satellite

TERN = Identity.of("TERN-03", 50_003, "2024-020C")


@pytest.mark.parametrize(
    ("other", "is_same"),
    [
        (("Tern 3", 61_000, "24020C"), True),  # numbered again
        (("OBJECT C", 50_003, "2024-020C"), True),  # not named yet
        (("Tern 3", 50_003, "2024-021C"), True),  # its designator was corrected
        (("Tern 3", 99_102, None), True),  # under a temporary number
        (("Tern 3", 99_999, None), True),
        (("Tern 3", None, "2024-020D"), True),  # the pieces were lettered again
        (("Anna", 50_003, "50003U"), True),
        (("Tern 3", 41_000, None), False),  # an older bearer of the name
        (("Tern 3", None, "2016-005A"), False),
        (("Lark 1", 50_003, "2016-005A"), False),
        (("Tern 4", 50_004, "2024-020C"), False),
        (("Tern 4", None, "2024-020"), False),  # they share only a launch
        (("", None, None), False),
    ],
)
def test_two_keys_outweigh_the_third_and_one_must_not_be_contradicted(other, is_same):
    assert same_satellite(TERN, Identity.of(*other)) == same_satellite(Identity.of(*other), TERN) == is_same


def test_a_name_that_was_used_again_is_its_latest_bearers():
    assert match({"seen": TERN}, {"old": Identity.of("Tern 3"), "new": Identity.of("Tern 3")}) == {
        "seen": "new"
    }


def test_a_fleet_is_matched_whole_whichever_key_of_each_satellite_changes():
    rng = random.Random(1)
    keys = [(f"Tern {n}", 50_000 + n, f"2024-{n // 20 + 1:03d}{chr(65 + n % 20)}") for n in range(200)]
    records = {}
    for n, each in enumerate(keys):
        changed, which = list(each), rng.randrange(3)
        changed[which] = rng.choice(keys)[which]  # even to another satellite's
        records[n] = Identity.of(*changed)
    objects = {n: Identity.of(*each) for n, each in enumerate(keys)}
    assert match(objects, records) == {n: n for n in objects}
