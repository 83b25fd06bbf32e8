"""Policies written in Python."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reading:
    """What is known of one position at a visit. Levels are in the model's unit.

    Attributes
    ----------
    position : int
        The number of the position, counted from 1.
    level : float or None
        The damage read at this visit, or None if nothing was seen.
    age_days : float
        The days since this part was fitted.
    history : tuple
        The day and level of each of this part's readings so far, with this visit's last.
    limit : float
        The level at which this position fails. The records may set it apart from the component's.
    """

    position: int
    level: float | None
    age_days: float
    history: tuple[tuple[float, float], ...]
    limit: float = field(default=math.nan, compare=False)


@dataclass(frozen=True)
class Visit:
    """All that a custom policy is told when a component is inspected.

    Attributes
    ----------
    day : float
        The days since the start.
    asset : str
        The name of the asset.
    component : str
        The name of the component.
    limit : float
        The level at which the component fails, in the model's unit.
    readings : tuple of Reading
        One for each position. Parts found failed, or being worked on, are already seen to and are left out.
    """

    day: float
    asset: str
    component: str
    limit: float
    readings: tuple[Reading, ...]


@dataclass(frozen=True)
class Decision:
    """What a custom policy wants done after a visit.

    Attributes
    ----------
    replace : collection of int
        The positions to replace.
    repair : collection of int
        The positions to repair. The component must have a repair job.
    next_visit_days : float or None
        The days until the next visit. None keeps to the scenario's interval, and infinity ends the visits.
    """

    replace: Collection[int] = ()
    repair: Collection[int] = ()
    next_visit_days: float | None = None


class CustomPolicy(ABC):
    """The base of a policy written in Python, to pass to `run` or `trace` as `custom`.

    A subclass defines `decide`. Every replication works on a copy of its own, so it may keep notes in its
    attributes.

    Examples
    --------
    >>> import corrofleet
    >>> class Cautious(corrofleet.CustomPolicy):
    ...     def decide(self, visit):
    ...         worn = [part.position for part in visit.readings if (part.level or 0) > part.limit / 2]
    ...         return corrofleet.Decision(replace=worn)
    >>> reading = corrofleet.Reading(position=1, level=0.9, age_days=400, history=((400, 0.9),), limit=1.5)
    >>> Cautious().decide(corrofleet.Visit(400, "fighter-1", "skin", 1.5, (reading,))).replace
    [1]
    """

    @abstractmethod
    def decide(self, visit: Visit) -> Decision:
        """Decide what to do about the readings of one visit.

        Parameters
        ----------
        visit
            The component's readings, with the day and the asset.

        Returns
        -------
        Decision
            The positions to replace or repair, and when to come again.
        """
