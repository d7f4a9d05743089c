"""Every number that steers the search of a mission. Work is in the time that one satellite takes."""

from pydantic import Field

from orbitspares.formulation.fields import Table


class Stage(Table):
    rung: int = Field(ge=0, le=10, description="Its trials are 2 to this power times as long as the first.")
    promoted: int = Field(ge=1, le=200, description="Designs that it takes from the stage before.")
    rounds: int = Field(ge=1, le=100, description="Batches of trials; each learns from the last.")
    tunings: int = Field(ge=1, le=50, description="Of the best designs, those whose dial a round may move.")
    variations: int = Field(ge=0, le=200, description="New designs in a round, at effort 1.")
    stride: float = Field(gt=0, le=4, description="Scales the steps of those variations.")
    exploring: float = Field(
        default=0, ge=0, le=1, description="The share of the cost that a kind tried only once may yet save."
    )


class SurrogateSettings(Table):
    """Variances are shares of a Gaussian process's own, and distances are in a variable's usual steps."""

    share: float = Field(
        default=0.6, ge=0, le=1, description="Of a round's new designs, those that it proposes."
    )
    fewest_points: int = Field(
        default=25, ge=5, le=1000, description="Trials of a family before it is fitted."
    )
    points: int = Field(default=250, ge=10, le=2000, description="The nearest trials, to which it is fitted.")
    length: float = Field(default=8, gt=0, le=100, description="Over which cost and shortfall bend.")
    plane: float = Field(
        default=1, ge=0, le=100, description="The variance of a steady slope over that length."
    )
    cost_noise: float = Field(default=0.0005, gt=0, le=1, description="The variance of a first trial's cost.")
    shortfall_noise: float = Field(default=0.01, gt=0, le=1, description="The same, of a log shortfall.")
    shared_noise: float = Field(default=3, ge=0, le=100, description="Times that, what like trials share.")
    roughness: float = Field(default=0.0005, gt=0, le=1, description="The variance that rounding leaves.")
    penalty: float = Field(default=2.5, ge=1, le=100, description="Times the dial's price of a shortfall.")
    reach: tuple[float, float] = Field(default=(1, 3), description="How far a proposal may move a variable.")
    moved: float = Field(default=0.65, gt=0, le=1, description="The share of the variables that it may move.")
    iterations: int = Field(default=7, ge=1, le=100, description="Of the random descent on the model.")
    samples: int = Field(default=32, ge=2, le=1000, description="In each of those.")
    last_spread: float = Field(default=0.2, gt=0, le=1, description="Of the last, as a share of the reach.")


class Settings(Table):
    stages: tuple[Stage, ...] = Field(
        default=(
            Stage(rung=0, promoted=10, rounds=20, tunings=3, variations=14, stride=1, exploring=0.25),
            Stage(rung=2, promoted=10, rounds=7, tunings=2, variations=9, stride=0.8, exploring=0.02),
            Stage(rung=4, promoted=5, rounds=4, tunings=1, variations=5, stride=0.7),
            Stage(rung=6, promoted=2, rounds=2, tunings=1, variations=0, stride=0.5),
        ),
        description="For a family that may win. The first starts from guesses, and the last only tunes.",
    )
    trailing_stages: tuple[Stage, ...] = Field(
        default=(
            Stage(rung=0, promoted=1, rounds=6, tunings=3, variations=6, stride=1),
            Stage(rung=3, promoted=2, rounds=3, tunings=1, variations=0, stride=0.5),
        ),
        description="For a family that is wanted only as an alternative.",
    )
    sketching_stages: tuple[Stage, ...] = Field(
        default=(
            Stage(rung=0, promoted=8, rounds=8, tunings=3, variations=12, stride=1),
            Stage(rung=3, promoted=4, rounds=3, tunings=2, variations=0, stride=0.5),
        ),
        description="For a study's short search, which confirms nothing.",
    )
    last_resort: Stage = Field(
        default=Stage(rung=0, promoted=1, rounds=4, tunings=2, variations=3, stride=0.7),
        description="It goes on at a family's last length of trial, until one is a safe bet.",
    )
    surrogate: SurrogateSettings = Field(default_factory=SurrogateSettings, description="Its smooth model.")
    first_work: float = Field(default=5e4, ge=1e3, le=1e8, description="Of a first trial at effort 1.")
    fewest_runs: int = Field(
        default=2, ge=1, le=64, description="Missions in a trial, however large they are."
    )
    group_runs: int = Field(default=32, ge=1, le=1024, description="Missions that are stratified together.")
    most_groups: int = Field(default=16, ge=2, le=64, description="In a trial, to give its standard errors.")
    confirming_rungs: int = Field(
        default=2, ge=0, le=4, description="Doublings from a plan's last trial to its confirmation."
    )
    attempts: int = Field(default=4, ge=1, le=10, description="At confirming, each with a safer policy.")
    tight_shortfall: float = Field(
        default=0.006, gt=0, lt=1, description="A target that allows less than this gets longer trials."
    )
    opening_rounds: int = Field(
        default=2, ge=1, le=100, description="They only tune the guesses, and no family is left behind."
    )
    behind_at_first: float = Field(
        default=0.4, gt=0, le=10, description="A family so much dearer after the opening is left behind."
    )
    behind_at_last: float = Field(
        default=0.02, gt=0, le=1, description="The same by the end of the first stage; then a third of it."
    )
    rounds_between_seedings: int = Field(
        default=3, ge=1, le=100, description="Before dual designs are seeded from indirect ones again."
    )
    slight_direct_share: float = Field(
        default=0.02, ge=0, le=1, description="A dual design that flies less direct is all but indirect."
    )
    parents: int = Field(
        default=8, ge=1, le=100, description="The best designs, from which variations start."
    )
    kinds_within: float = Field(
        default=0.02, ge=0, le=1, description="The best design of another kind is kept if no more behind."
    )
    patience: float = Field(
        default=8,
        gt=0,
        le=100,
        description="Trials with no gain, for each variable, after which a stage rests.",
    )
    least_gain: float = Field(
        default=0.001, ge=0, le=1, description="A smaller share of the cost is no gain."
    )
    dual_allowance: float = Field(
        default=3,
        ge=1,
        le=10,
        description="Times as far may a dual family be behind: it is slower to settle.",
    )
    plain_behind: float = Field(
        default=0.2,
        ge=0,
        le=10,
        description="So far may the fixed twin of a direct leader be behind: its designs differ in jumps.",
    )
    most_tunings: int = Field(default=5, ge=1, le=20, description="Trials of one design on one rung.")
    longest_turn: float = Field(default=4, gt=0, le=20, description="Steps by which a dial moves at once.")
    service_per_step: float = Field(
        default=0.4, gt=0, le=5, description="First guess at the fall in log shortfall for a step of a dial."
    )
    cost_per_step: float = Field(default=0.02, gt=0, le=1, description="The same for the rise in cost.")
    guess_weight: float = Field(
        default=0.3, gt=0, le=5, description="Those guesses count as two trials so many steps apart."
    )
    doubt: float = Field(default=0.3, ge=0, le=2, description="The share by which an untried turn may err.")
    floor: float = Field(
        default=0.1,
        gt=0,
        le=1,
        description="Added to a shortfall, as a share of its allowance, before a log.",
    )
    penalty: float = Field(
        default=4, gt=0, le=100, description="Times the cost, for each share by which a limit is passed."
    )
    safe_margin: float = Field(
        default=2.5, ge=1, le=10, description="Standard errors by which a last trial must meet the targets."
    )
    near_margin: float = Field(default=0.4, ge=0, le=1, description="So much less is near enough to confirm.")
    near_cost: float = Field(default=0.003, ge=0, le=1, description="Over the best design's, is near enough.")
    added_margin: float = Field(default=1.2, gt=0, le=10, description="More, after each attempt that fails.")
    hopeless: float = Field(
        default=1, gt=0, le=10, description="A log shortfall that no last resort can mend."
    )
    more_runs: int = Field(
        default=4, ge=1, le=64, description="Times the missions, where too few were run to confirm."
    )
    use_margin: float = Field(
        default=2,
        ge=1,
        le=10,
        description="So that a channel which counts in a trial still does when confirmed.",
    )
    tie: float = Field(
        default=0.002, ge=0, le=0.05, description="A fixed plan wins if it costs at most this share more."
    )
    most_exhaustive: int = Field(
        default=20_000, ge=1, le=10**6, description="Designs that --exhaustive takes."
    )


SETTINGS = Settings()
