"""What the horizon does to the choice of policy, in words."""

from typing import NamedTuple

from corrofleet.statistics.comparison import Estimate
from corrofleet.statistics.contest import Contest, Lead
from corrofleet.statistics.wording import listed, money, percent
from corrofleet.units import show_duration, show_number

_MOST_NAMES, _DIGITS = 8, 4
_ADVICE = "If the fleet does leave service then, set `retires: true`."


class Horizon(NamedTuple):
    """What was learnt by looking past the horizon, or just short of it."""

    contest: Contest | None = None
    cautions: tuple[str, ...] = ()  # about the leader
    notes: tuple[str, ...] = ()


def changed_lead(contest: Contest | None) -> Lead | None:
    """The lead in the long run, if the verdict must differ from that within the horizon."""
    if contest is None:
        return None
    before, after = contest.within.lead, contest.lead()
    open_before, open_after = ({*lead.tied, *lead.doubtful} for lead in (before, after))
    # One rival fewer in a tie that remains is no news.
    narrowed = open_after < open_before and open_after
    same = after.leader == before.leader and (open_after == open_before or narrowed)
    return None if same else after


def opening(contest: Contest, lead: Lead, claim: str, horizon: float, currency: str) -> str:
    """`claim` is what is said of a clear leader, such as "wins"."""
    before = contest.within.lead
    open_before = [
        policy for policy in (before.leader, *before.tied, *before.doubtful) if policy != lead.leader
    ]
    if lead.tied:
        names = [lead.leader, *lead.tied][:_MOST_NAMES]
        costs = contest.table(lead.leader).set_index("policy").cost_per_year
        found = (
            f"This run cannot tell {listed([lead.leader, *lead.tied], _MOST_NAMES)} apart on cost in the long run, "
            f"where they come to about {listed([money(costs[name], currency) for name in names])} a year."
        )
    else:
        rival = next(iter(open_before or lead.doubtful))
        found = f"{lead.leader} {claim} in the long run{_against(contest, lead.leader, rival, currency)}."
    return f"{found} {_within(contest, lead, show_duration(horizon), currency)} {_ADVICE}"


def _against(contest: Contest, leader: str, rival: str, currency: str) -> str:
    cost, saving = contest.cost(leader), contest.gap(rival, leader)
    theirs = cost + saving.mean
    if not saving.low > 0:
        return f", at {money(cost, currency, _DIGITS)} a year"
    return (
        f": it costs about {money(cost, currency, _DIGITS)} a year against {show_number(theirs, _DIGITS)} for "
        f"{rival}, which is {percent(saving.mean / theirs, 2)} less ({_interval(saving)} a year)"
    )


def _within(contest: Contest, lead: Lead, length: str, currency: str) -> str:
    before, opening = contest.within.lead, f"Within the horizon of {length},"
    others = [name for name in (lead.leader, *lead.tied, *lead.doubtful) if name != before.leader]
    for other in others:
        if (gap := contest.within.gap(other, before.leader)).low > 0:
            return (
                f"{opening} {before.leader} costs {money(gap.mean, currency)} a year less than {other}, but that "
                "leaves out the costs that fall later."
            )
    if before.tied:
        return f"{opening} this run cannot tell {listed([before.leader, *before.tied], _MOST_NAMES)} apart."
    return f"{opening} {listed(before.doubtful, _MOST_NAMES)} would cost less."


def _interval(gap: Estimate) -> str:
    return f"95% interval {show_number(gap.low, gap.digits)} to {show_number(gap.high, gap.digits)}"


def smaller_saving(contest: Contest | None, rival: str | None, currency: str) -> list[str]:
    """The winner stands, but most of the saving that the verdict quotes is owed to the horizon."""
    if contest is None or rival is None or rival not in contest.within.meets:
        return []
    leader = contest.within.lead.leader
    saving = contest.gap(rival, leader)
    if not (contest.flattered(rival) and saving.mean < contest.within.gap(rival, leader).mean / 2):
        return []
    return [
        f"Much of that saving comes from where the horizon falls. In the long run it is about "
        f"{money(saving.mean, currency, 2)} a year ({_interval(saving)})."
    ]


def unsettled(contest: Contest) -> list[str]:
    """A note, if the long run leans against a clear leader but the work allowed could not settle it."""
    lead = contest.lead()
    ahead = [
        policy
        for policy in contest.running
        if policy not in (lead.leader, *lead.tied, *lead.doubtful)
        and contest.gap(lead.leader, policy).mean > contest.within.slight
    ]
    if not ahead:
        return []
    return [
        f"In the long run, {listed(ahead, _MOST_NAMES, 'or')} may be cheaper than {lead.leader}, but this run is too "
        "small to tell. More replications may settle it."
    ]
