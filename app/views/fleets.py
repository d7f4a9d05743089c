"""In words: several shells under shared limits."""

from orbitspares.results.fleets import FleetPlan
from orbitspares.views import parts
from orbitspares.views.blocks import Block, Bullets, Heading, TextTable
from orbitspares.views.registry import shows
from orbitspares.views.wording import amount, fill, percent


@shows.register
def fleet(result: FleetPlan) -> list[Block]:
    blocks: list[Block] = [Heading(result.name)]
    certificate = result.certificate
    if not result.shells:
        late = (
            "The search ended before it found a fleet within the limits, or showed that there is none. "
            "Allow more time, or more room between the limits."
        )
        return [
            *blocks,
            "No fleet is feasible." if result.diagnosis else late,
            *parts.diagnosis_part(result.diagnosis),
        ]
    if result.status == "optimal":
        blocks.append(f"The cheapest fleet costs {amount(result.tessac)} M$ a year.")
    else:
        blocks.append(
            f"The best fleet found in time costs {amount(result.tessac)} M$ a year. It is not proven the "
            f"cheapest: none costs less than {amount(certificate.bound)}, a gap of "
            f"{percent(certificate.gap)}."
        )
    words = {True: "yes", False: "NO", None: "unknown"}
    rows = [
        [
            s.name,
            s.strategy,
            amount(s.metrics.tessac),
            fill(s.metrics.plane_fill_rate),
            words[s.verification.holds],
        ]
        for s in result.shells
    ]
    blocks += ["", TextTable(("Shell", "Strategy", "M$ a year", "Plane fill", "Holds"), rows, "<<>>>")]
    if result.limits:
        rows = [
            [
                each.meaning,
                f"{each.value:,.4f}",
                f"{each.limit:,.10g}",
                "not proven" if each.cost is None else amount(each.cost) if each.binding else "not binding",
            ]
            for each in result.limits
        ]
        blocks += [
            Heading("Limits"),
            TextTable(("Limit", "Used", "Set at", "Costs, M$ a year"), rows, "<>>>"),
        ]
        blocks.append(
            "A limit costs what lifting it alone would save. With none, the fleet costs "
            f"{amount(result.tessac_without_limits)}."
        )
    for shell in result.shells:
        blocks += [
            *parts.plan_part(shell.scenario, shell.policy, shell.name),
            parts.verification_text(shell.verification),
        ]
        blocks += [shell.verification.advice] if shell.verification.holds is False else []
        blocks += parts.edges_text(shell.edges)
    blocks += [Heading("Certificate"), certificate.proves]
    if certificate.solver and result.status == "optimal":
        blocks.append(
            f"{certificate.solver.name} proved that no fleet costs less than "
            f"{amount(certificate.solver.bound)}. The limits were rechecked exactly."
        )
    counts = [
        (
            f"{shell.name}: of {count.box:,} points, {sum(count.ruled_out.values()):,} ruled out, "
            f"{sum(count.bounded.values()):,} excluded by bounds, {count.dominated:,} dominated and "
            f"{count.given_to_solver:,} given to HiGHS. "
        )
        + parts.ranges_text(count.ranges, count.derived_ranges)
        for shell, count in zip(result.shells, certificate.shells, strict=False)
    ]
    return [*blocks, Bullets(counts)]
