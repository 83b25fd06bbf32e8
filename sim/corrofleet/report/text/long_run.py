"""Long-run costs as a table."""

from corrofleet.report.text.sheets import Sheet, in_currency, plus_minus
from corrofleet.studies.result import Result
from corrofleet.units import show_number


def long_run_costs(result: Result) -> Sheet:
    """Only where the verdict rests on them. Otherwise they are rough, and would only confuse."""
    leader = result.long_run_leader
    rows = [
        [
            row.policy,
            show_number(row.cost_per_year, 4),
            ""
            if row.policy == leader
            else plus_minus({"mean": row.extra, "low": row.low, "high": row.high}, 1, "+"),
            f"{row.replications:,}",
        ]
        for row in result.long_run.itertuples()
        if leader is not None
    ]
    header = [
        "Policy",
        in_currency("Cost a year", result.scenario.currency),
        "Over the leader",
        "Replications",
    ]
    return Sheet("In the long run, if the fleet serves on after the horizon", header, rows)
