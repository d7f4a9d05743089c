"""Every number that steers the search of a mission. Work is in the time that one satellite takes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    first_work: float = 5e4
    """Of a trial in the first stage, at an effort of 1 and a target that allows `usual_miss` or more."""
    usual_miss: float = 0.02
    """A target that allows less has longer trials, since its misses are rarer."""
    growth: float = 5
    """Each stage's trials are about so many times as long as the last's. So is the confirmation."""
    kept: int = 6
    """The designs that the first sweep improves. Each later sweep keeps half, and at least two."""
    within: float = 0.3
    """The share of the cost by which one of those may trail the best. Each sweep divides it by `growth`."""
    tie: float = 0.005
    """Designs whose costs differ by a smaller share are as good as each other."""
    step: float = 0.25
    """The share by which a sweep moves a count or a time."""
    safety_step: float = 0.75
    """The standard deviations by which it moves a safety, and the first gain in solving for one."""
    rounds: int = 4
    """The trials in which a design's safeties are solved, and the attempts to confirm a plan."""
    fall: float = 2
    """The most by which safety falls from one year to the next."""
    leeway: float = 0.25
    """A smaller miss is taken to be mendable. The second stage divides it by `growth`."""
    mending_cost: float = 0.2
    """What that is taken to cost, in upkeeps for each unit of the logarithm of the shortfall."""
    penalty: float = 4
    """Times the charge, for a year or a limit that must hold. Each stage multiplies it by `growth`."""
    margin: float = 3
    """The standard errors of service that the last stage keeps in hand for the confirmation."""
    brief_effort: float = 0.3
    """The effort of a brief search, which starts only from the policies that it is given."""

    @property
    def near(self) -> float:
        """The share of the cost by which short trials may misjudge a design."""
        return self.growth * self.tie


SETTINGS = Settings()
