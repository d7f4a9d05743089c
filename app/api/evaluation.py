"""One policy's metrics, by the equations."""

from orbitspares.api.common import opened, policy_for
from orbitspares.formulation.paper.outcome import assess
from orbitspares.formulation.paper.policy import Strategy
from orbitspares.formulation.schema.plausibility import policy_warnings, scenario_warnings
from orbitspares.readers.policies import PolicySource
from orbitspares.readers.scenarios import Overrides, ScenarioSource
from orbitspares.results.evaluation import Evaluation


def evaluate(
    scenario: ScenarioSource,
    policy: PolicySource,
    *,
    overrides: Overrides = None,
    strategy: Strategy | None = None,
) -> Evaluation:
    """Give one policy's metrics and costs by the equations.

    Args:
        scenario: A TOML or JSON file, a stored result, a shipped name, a dict or a `Scenario`.
        policy: A `Policy`, a dict, text such as "r1=4,q1=40", or a result file.
        overrides: Values by dotted key, as in {"primary.price": 50}. None removes a key.
        strategy: Refuse a policy that is not of this strategy.

    Returns:
        An `Evaluation`: metrics (rates are fractions), costs in M$ a year, and the constraints violated.
    """
    with opened(scenario, overrides) as resolved:
        chosen = policy_for(resolved, policy, strategy)
        (found,) = assess(resolved, [chosen])
    warnings = scenario_warnings(resolved) + policy_warnings(chosen, found.metrics)
    return Evaluation(**vars(found), strategy=chosen.strategy, scenario=resolved, warnings=warnings)
