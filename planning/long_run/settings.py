"""All that tunes the long run's search. Whatever it is set to, a plan is still confirmed."""

from typing import Annotated

from pydantic import ConfigDict, Field

from orbitspares.formulation.fields import Table

Count = Annotated[int, Field(ge=1)]
Amount = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, lt=1)]


class SearchSettings(Table):
    """Work is counted in simulated failures, at an effort of 1. A rung is a length of trial."""

    model_config = ConfigDict(validate_default=True)

    # The budget
    stage_work: tuple[Amount, Amount, Amount] = Field(
        default=(3e7, 1.5e7, 1.5e7),
        description="For a leading strategy: in screening, and on the next two rungs",
    )
    stage_rounds: tuple[Count, Count, Count] = Field(
        default=(14, 4, 3), description="Over which each stage spreads its work; thin rounds may double them"
    )
    race_work: Amount = Field(default=2e7, description="For the last race, among all strategies")
    top_rung: int = Field(
        default=4, ge=2, le=8, description="The longest trial is about as long as a confirmation"
    )
    brief_effort: Amount = Field(
        default=0.2, description="Below this the top rung is one lower, to fit the budget"
    )
    long_effort: Amount = Field(default=4, description="From this the top rung is one higher")
    deep_effort: Amount = Field(default=8, description="From this screening starts one rung higher")
    rare_shortfalls: tuple[Share, ...] = Field(
        default=(0.006, 0.0007),
        description="A target that allows less than each needs trials one rung longer",
    )
    rare_work: float = Field(default=1.7, ge=1, description="And this many times the budget")

    # Screening and tuning
    opening_share: Share = Field(
        default=0.3, description="Of screening, for first guesses; the rest is for moves"
    )
    least_opening: Count = Field(
        default=12, description="First guesses at any effort, so as to span the ranges"
    )
    least_round: Count = Field(
        default=20, description="Designs in a round of screening: about one neighbourhood"
    )
    least_tuning: Count = Field(
        default=2, description="Designs in a later round, so that the best has a rival"
    )
    shortlist: Count = Field(default=40, description="Of the best in each order, among which a round chooses")
    kept_hints: Count = Field(
        default=2, description="Given a longer trial, lest bad luck lose a known good design"
    )
    grace: Share = Field(default=1 / 3, description="Of the rounds of screening, before a strategy can trail")
    close: Share = Field(
        default=0.015, description="A strategy within this share of the lead gets the whole budget"
    )
    trailing_share: Share = Field(
        default=0.3, description="Of the budget, for the others: they are only alternatives"
    )
    worth_tuning: Share = Field(
        default=0.005, description="Over the safest bet, past which a design is left alone"
    )
    hopeless: Share = Field(default=0.06, description="So far behind, a strategy is dropped by a study")
    barely_direct: Share = Field(
        default=0.02,
        description="A dual design that flies less than this direct trails the indirect one that it is",
    )

    # The race
    least_gain: Share = Field(
        default=1e-4, description="Of the cost, for which a trial is still worth lengthening"
    )
    racers: Count = Field(default=2, description="Lengthened at once; with few, each result steers the next")
    exhaustive_racers: Count = Field(default=16, description="The same where all must run anyway")

    # Appraisal
    limit_penalty: Amount = Field(
        default=4, description="Share of cost added for each share by which a limit is broken"
    )
    miss_weight: Amount = Field(
        default=0.25, description="Of a missed target's logarithm, against a broken limit"
    )
    rare_cap: Share = Field(
        default=0.1,
        description="Of the shortfall allowed, the most put down to rare events: any target has a guess",
    )

    # Proposals
    indirect_lattice: tuple[Count, Count] = Field(
        default=(7, 4), description="Counts of orbits, and places, to guess"
    )
    dual_lattice: tuple[Count, Count] = Field(
        default=(5, 3), description="Fewer, as each is tried with several gaps"
    )
    direct_guesses: Count = Field(default=14, description="Sizes of launch to guess for each launcher")
    priced_sizes: Count = Field(
        default=30, description="Sizes of launch among which the economic one is sought"
    )
    guessed_orbits: Count = Field(
        default=8, description="Guesses reach at least this many, however few the planes"
    )
    slowest_guess: float = Field(
        default=6, ge=1, description="In laps of the fastest drift; slower is seldom cheap"
    )
    guessed_cover: Amount = Field(
        default=0.5, description="Deviations of demand that a first reorder point covers"
    )
    gap_deviations: tuple[float, ...] = Field(
        default=(-0.7, 0.7, 2.5),
        description="Of demand between passes: from routine direct launches to emergencies",
    )
    empty_share: Share = Field(
        default=0.125, description="Of a launch, by which a good reorder point runs orbits empty"
    )
    count_stride: Share = Field(
        default=0.25, description="Of the orbits, a parking launch or a gap: a long move"
    )
    fine_stride: Share = Field(
        default=0.2, description="Of a direct launch, or of the places at one altitude"
    )
    least_stride: Count = Field(default=2, description="So that a long move differs from a step of one")
    drift_tunings: Count = Field(default=2, description="Places to try where the reorder point is too coarse")
    places_an_altitude: Count = Field(
        default=3, description="With more on average, moves go by altitude and by tilt"
    )
    tilt_weight: Amount = Field(
        default=0.02, description="A degree against a logarithm of the interval, in moving a hint"
    )

    # Confirmation
    least_confirming: Amount = Field(
        default=2**21, description="Work that keeps the reported intervals narrow"
    )
    most_confirming: Amount = Field(default=2**24, description="Past this a plan is left unconfirmed")
    confirming_efforts: tuple[Amount, Amount] = Field(
        default=(0.125, 4), description="The efforts between which the least work scales"
    )
    least_ceiling: Share = Field(default=0.25, description="Of the most work, allowed at any effort")
    wanted_margin: Amount = Field(
        default=4.5, description="Standard errors by which a sample is sized to pass"
    )
    least_margin: Amount = Field(
        default=0.1, description="Taken for a trial that shows none, to size its sample"
    )
    rare_margin: Amount = Field(
        default=100, description="Times by which rare events must be under what is allowed"
    )

    # Diagnosis
    remedy_margin: Amount = Field(
        default=4, description="Standard errors, so that a remedy works when it is typed in"
    )
    propellant_to_spare: float = Field(
        default=1.05, ge=1, description="The same for propellant, whose plan must move"
    )


SETTINGS = SearchSettings()
