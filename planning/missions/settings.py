"""Every number that steers the search of a mission. Work is in the time that one satellite takes."""

from pydantic import Field

from orbitspares.formulation.fields import Table


class Stage(Table):
    length: int = Field(ge=1, le=1024, description="Its trials are so many times as long as the first.")
    kept: int = Field(ge=1, le=100, description="The best designs that it takes from the stage before.")
    within: tuple[float, ...] = Field(
        description="For each sweep of the descent, the share by which a design may trail the best and go on."
    )
    trials: int = Field(ge=0, le=10_000, description="No sweep starts after so many of them, at effort 1.")
    stiffness: float = Field(gt=0, le=100, description="The share of the cost charged for a large miss.")
    resizes: bool = Field(
        default=False,
        description="It runs only where launches are few. From then on each size descends apart.",
    )


class Schedule(Table):
    stages: tuple[Stage, ...] = Field(description="The first starts from guesses.")
    final_length: int = Field(ge=1, le=1024, description="Of the trials on which the winner is solved last.")
    confirming_length: int = Field(ge=1, le=4096, description="Of its confirmation.")
    is_second: bool = Field(default=False, description="It takes another path, after a disappointing winner.")


_FIRST = Stage(length=1, kept=1, within=(0.35, 0.12, 0.06, 0.04, 0.03, 0.02), trials=350, stiffness=0.12)
_RESIZING = Stage(length=1, kept=1, within=(0.12, 0.08, 0.04, 0.03), trials=200, stiffness=0.3, resizes=True)
_LONGER = Stage(length=4, kept=3, within=(0.03, 0.01, 0.005, 0.005, 0.005), trials=50, stiffness=0.3)
_LONGEST = Stage(length=16, kept=2, within=(0.005, 0.005), trials=0, stiffness=0.5)
_SECOND = tuple(each.model_copy(update={"trials": 2 * each.trials}) for each in (_FIRST, _LONGER, _LONGEST))


class Settings(Table):
    plan: Schedule = Schedule(
        stages=(_FIRST, _RESIZING, _LONGER, _LONGEST), final_length=32, confirming_length=128
    )
    second: Schedule = plan.model_copy(update={"stages": _SECOND, "is_second": True})
    alternative: Schedule = Schedule(stages=(), final_length=4, confirming_length=16)
    sketch: Schedule = Schedule(
        stages=(Stage(length=1, kept=1, within=(0.15, 0.03), trials=120, stiffness=0.15),),
        final_length=8,
        confirming_length=128,
    )
    first_work: float = Field(default=6.5e4, ge=1e3, le=1e8, description="Of a first trial at effort 1.")
    fewest_runs: int = Field(default=2, ge=1, le=64, description="In a trial, however large the mission is.")
    least_breadth: float = Field(
        default=0.3, gt=0, le=1, description="The share of a stage's trials that even the least effort has."
    )
    group_runs: int = Field(default=32, ge=1, le=1024, description="Missions that are stratified together.")
    most_groups: int = Field(default=16, ge=2, le=64, description="In a trial, to give its standard errors.")

    first_gain: float = Field(default=0.45, gt=0, le=5, description="Safety added for each unit of a miss.")
    gain_growth: float = Field(default=1.25, ge=1, le=5, description="While a year's miss keeps its sign.")
    gain_fall: float = Field(default=0.6, gt=0, le=1, description="When it changes sign.")
    steps: tuple[float, float] = Field(default=(-0.6, 1.5), description="The least and greatest step.")
    last_step: float = Field(default=-0.15, le=0, description="The least on the last trials, which are dear.")
    widest_gap: float = Field(
        default=1.5, gt=0, le=10, description="No year's safety is further below the mean, or a neighbour's."
    )
    floor: float = Field(default=0.1, gt=0, le=1, description="Added to a shortfall before its log is taken.")
    first_rounds: int = Field(default=7, ge=1, le=100, description="Trials to solve a first guess.")
    rounds: int = Field(default=4, ge=1, le=100, description="Trials to solve from a neighbour's safety.")
    final_rounds: int = Field(default=8, ge=1, le=100, description="The most to meet every year at the last.")
    saving_rounds: int = Field(default=6, ge=0, le=100, description="More, while each is cheaper and passes.")
    settled: float = Field(default=0.08, gt=0, le=1, description="A mean miss at which solving may stop.")
    mendable_miss: float = Field(
        default=0.08, ge=0, le=1, description="A larger one may be beyond any safety."
    )
    credit: float = Field(default=0.65, ge=0, le=1, description="The share of service to spare that counts.")
    most_saving: float = Field(
        default=0.01, ge=0, le=1, description="Of the cost, as launches may come in lumps."
    )
    most_credit: float = Field(default=0.3, ge=0, le=2, description="Of service to spare, as a log.")
    first_slope: float = Field(
        default=0.1,
        gt=0,
        le=1,
        description="The share of the cost for a unit of miss, until it is measured.",
    )
    slopes: tuple[float, float] = Field(default=(0.01, 0.4), description="The limits of that measurement.")
    least_gain: float = Field(
        default=0.001, ge=0, le=1, description="A smaller share of the cost is no gain."
    )
    still_gaining: float = Field(default=0.01, gt=0, le=1, description="Of the cost, for one sweep more.")
    disappointing: float = Field(
        default=0.01, gt=0, le=1, description="A winner that ends so much dearer than hoped is contested."
    )
    flattery: float = Field(
        default=0.04, ge=0, le=1, description="The share by which the shortest trials may flatter their best."
    )
    large_launch: float = Field(
        default=0.06, gt=0, le=1, description="Of the mission's cost. With a larger one, launches are few."
    )
    wave_launch: float = Field(
        default=0.02, gt=0, le=1, description="The same. Past it, a fleet that retires is searched twice."
    )
    few_launches_stiffness: float = Field(
        default=3, ge=1, le=100, description="Times the stiffness, as a miss may then cost a whole launch."
    )
    few_launches_slope: float = Field(
        default=0.2, gt=0, le=1, description="The least slope there, as one probe may fall between launches."
    )
    contenders: int = Field(default=8, ge=0, le=100, description="The designs that may then be finished.")
    racing: float = Field(
        default=0.015,
        ge=0,
        le=1,
        description="A design is dropped once it must cost so much more than the best.",
    )
    dual_allowance: float = Field(
        default=2, ge=1, le=10, description="Times as far may a dual design trail, as it is slower to settle."
    )
    penalty: float = Field(
        default=4, gt=0, le=100, description="Times the cost, for each share past a limit."
    )

    confirming_errors: float = Field(default=2.2, ge=0, le=10, description="A confirmation's own margin.")
    aiming_errors: float = Field(
        default=1.9,
        ge=0,
        le=10,
        description="The further margin, in errors of both samples, that is aimed at.",
    )
    least_chance: float = Field(
        default=0.45, gt=0, lt=1, description="Of being confirmed, that is worth trying."
    )
    limits_share: float = Field(default=0.75, gt=0, le=1, description="Of the margin, what a limit is given.")
    worthwhile: float = Field(
        default=0.005, gt=0, le=1, description="The least saving for a last round more."
    )
    least_aim: float = Field(
        default=0.35,
        gt=0,
        lt=1,
        description="Of the shortfall that is allowed and avoidable, whatever the noise.",
    )
    attempts: int = Field(default=4, ge=1, le=10, description="At confirming, each with a safer policy.")
    more_runs: int = Field(
        default=4, ge=1, le=64, description="Times the missions, where too few could confirm."
    )
    use_margin: float = Field(
        default=2,
        ge=1,
        le=10,
        description="So that a channel which counts in a trial still does when confirmed.",
    )
    tie: float = Field(
        default=0.005, ge=0, le=0.05, description="Within this share of the cost, the simpler wins."
    )
    second_finalist: float = Field(
        default=0.02,
        ge=0,
        le=1,
        description="If the winner ends so much dearer than the next design, that is finished too.",
    )
    narrow_saving: float = Field(
        default=0.015,
        ge=0,
        le=1,
        description="For so much, a policy with no service to spare is confirmed too.",
    )
    most_exhaustive: int = Field(
        default=20_000, ge=1, le=10**6, description="Designs that --exhaustive takes."
    )


SETTINGS = Settings()
