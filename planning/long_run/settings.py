"""All that tunes the long run's search. Whatever it is set to, a plan is still confirmed."""

from typing import Annotated

from pydantic import ConfigDict, Field

from orbitspares.formulation.fields import Table

Count = Annotated[int, Field(ge=1)]
Amount = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, lt=1)]
Factor = Annotated[float, Field(ge=1)]


class SearchSettings(Table):
    """Work is counted in simulated failures, at an effort of 1. A trial's length is as in `trials`."""

    model_config = ConfigDict(validate_default=True)

    # The budget
    stage_work: tuple[Amount, Amount, Amount] = (3e7, 1.5e7, 1.5e7)
    """A leading strategy gets this in screening, and at each of the next two lengths."""
    stage_rounds: tuple[Count, Count, Count] = (14, 4, 3)
    """Each stage spreads its work over so many rounds. Thin rounds may double them."""
    race_work: Amount = 2e7
    """The last race, among all strategies, gets this."""
    top_length: Annotated[int, Field(ge=2, le=8)] = 4
    """The longest trial is about as long as a confirmation."""
    brief_effort: Amount = 0.2
    """Below this effort the top length is one less, to fit the budget."""
    long_effort: Amount = 4
    """From this effort the top length is one more."""
    deep_effort: Amount = 8
    """From this effort screening starts one length higher."""
    rare_shortfalls: tuple[Share, ...] = (0.006, 0.0007)
    """A target that allows less than each of these needs trials one length longer."""
    rare_work: Factor = 1.7
    """Each such step multiplies the budget by this."""

    # Screening and tuning
    opening_share: Share = 0.3
    """This share of screening is for first guesses, and the rest for moves."""
    least_opening: Count = 12
    """So many first guesses are tried at any effort, so as to span the ranges."""
    least_round: Count = 20
    """A round of screening has at least so many designs, which is about one neighbourhood."""
    least_tuning: Count = 2
    """A later round has at least so many, so that the best has a rival."""
    shortlist: Count = 40
    """A round chooses among so many of the best in each order."""
    kept_hints: Count = 2
    """So many hints get a longer trial, lest noise lose a design that is known to be good."""
    grace: Share = 1 / 3
    """No strategy can trail until this share of the rounds of screening is over."""
    close: Share = 0.015
    """A strategy within this share of the lead gets the whole budget."""
    trailing_share: Share = 0.3
    """The others get this share of it, since they are only alternatives."""
    tuning_reach: Share = 0.005
    """A design that costs more than this share over the safest bet is left alone."""
    hopeless: Share = 0.06
    """A study drops a strategy that is so far behind."""
    barely_direct: Share = 0.02
    """A dual design that flies less than this share direct trails the indirect one that it really is."""

    # The race
    least_gain: Share = 1e-4
    """A trial is lengthened only if that is expected to save this share of the cost."""
    racers: Count = 2
    """So many trials are lengthened at once. With few, each result steers the next."""
    exhaustive_racers: Count = 16
    """More are lengthened at once where all must run anyway."""

    # Appraisal
    limit_penalty: Amount = 4
    """This share of the cost is added for each share by which a limit is broken."""
    miss_weight: Amount = 0.25
    """This weighs a missed target's logarithm against a broken limit."""
    rare_cap: Share = 0.1
    """At most this share of the shortfall allowed is put down to rare events, so any target has a guess."""

    # Proposals
    indirect_lattice: tuple[Count, Count] = (7, 4)
    """The first guesses have so many counts of orbits, and so many places."""
    dual_lattice: tuple[Count, Count] = (5, 3)
    """Dual guesses have fewer, as each is tried with several gaps."""
    direct_guesses: Count = 14
    """So many sizes of launch are guessed for each launcher."""
    priced_sizes: Count = 30
    """The economic size of launch is sought among so many."""
    guessed_orbits: Count = 8
    """Guesses reach at least so many orbits, however few the planes."""
    slowest_guess: Factor = 6
    """No guess laps more than so many times slower than the fastest drift, as that is seldom cheap."""
    guessed_cover: Amount = 0.5
    """A first reorder point covers so many standard deviations of demand."""
    gap_deviations: tuple[float, ...] = (-0.7, 0.7, 2.5)
    """These deviations of the demand between passes span routine direct launches to emergencies."""
    empty_share: Share = 0.125
    """A good reorder point runs the orbits empty by this share of a launch."""
    count_stride: Share = 0.25
    """A long move changes the orbits, a parking launch or a gap by this share."""
    fine_stride: Share = 0.2
    """A long move changes a direct launch, or the place at one altitude, by this share."""
    least_stride: Count = 2
    """This makes a long move differ from a step of one."""
    drift_tunings: Count = 2
    """So many places are tried where the reorder point is too coarse."""
    places_an_altitude: Count = 3
    """With more places than this at an altitude, on average, moves go by altitude and by tilt."""
    tilt_weight: Amount = 0.02
    """In moving a hint, this weighs a degree of tilt against the logarithm of the interval."""

    # Confirmation
    least_confirming: Amount = 2**21
    """This much work keeps the reported intervals narrow."""
    most_confirming: Amount = 2**24
    """Past this much work a plan is left unconfirmed."""
    confirming_efforts: tuple[Amount, Amount] = (0.125, 4)
    """The least work scales with the effort between these two."""
    least_ceiling: Share = 0.25
    """This share of the most work is allowed at any effort."""
    wanted_margin: Amount = 4.5
    """A sample is sized to pass by so many standard errors."""
    least_margin: Amount = 0.1
    """A trial that shows no margin is taken to have this one, to size its sample."""
    rare_margin: Amount = 100
    """Rare events must be so many times under what is allowed."""

    # Diagnosis
    remedy_margin: Amount = 4
    """A remedy has so many standard errors to spare, so that it works when it is typed in."""
    propellant_to_spare: Factor = 1.05
    """A remedy for propellant is so many times what is burnt, since its plan must move."""


SETTINGS = SearchSettings()
