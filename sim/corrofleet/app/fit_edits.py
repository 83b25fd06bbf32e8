"""Giving a component a fit, so that the scenario has the pace that was measured and does not count any of it twice.

Readings come from before the start, so any change that the scenario makes from then on is left out of their pace.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import corrofleet
from corrofleet.app.yaml_edits import Edit
from corrofleet.environment.spec import stress_factor
from corrofleet.errors import InputError
from corrofleet.fitting.result import rounded
from corrofleet.scenario.asset import Asset
from corrofleet.scenario.fleet import groups, phases
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.timing import Leg, usual_hours
from corrofleet.tables.headings import squeeze

ELSEWHERE, AT_BASES = "Where the factor is 1", "At their bases, never washed or deployed"
_KEPT_OF_A_PLACE = ("stress", "trend")


class Way(NamedTuple):
    """How the parts that were read had served: on an asset type, at a place, or on that type at that base."""

    kind: str | None = None
    place: str | None = None


class Applying:
    """One fit, for one component of a scenario."""

    def __init__(self, scenario: ResolvedScenario, name: str, fit: corrofleet.Fit) -> None:
        self.scenario, self.past, self.name, self.fit = scenario, scenario.before or scenario, name, fit
        self.component, self.model = self.past.components[name], fit.block.get("model", {})
        known = {squeeze(place): place for place in self.past.environments}
        self.bases = {known.get(squeeze(base), base): own for base, own in fit.environments.items()}

    @property
    def holds_where_measured(self) -> bool:
        """Tests in a laboratory are no place of the fleet's."""
        return self.model.get("type") not in (None, "fatigue") and "acceleration" not in self.fit.block

    def ways(self) -> dict[str, Way]:
        """The answers to where the readings were taken, by their words. It is empty if that makes no difference."""
        if not self.holds_where_measured:
            return {}
        kinds = [kind for kind, asset in self.past.assets.items() if self.name in asset.components]
        if self.bases:
            served = {
                f"In service on {kind}, as washed and deployed": Way(kind)
                for kind in kinds
                if any(
                    self._weights(Way(kind, base)) != self._weights(Way(None, base)) for base in self.bases
                )
            }
            return served and served | {AT_BASES: Way()}
        found = {}
        for group in groups(self.past, rotated=False):
            way = Way(group.type, group.asset.environment or _base_of(group.legs))
            if group.type in kinds and (
                group.asset.schedule or self._weights(way) != self._weights(Way(None, way.place))
            ):
                found[f"In service on {group.type}" + f" at {way.place}" * bool(way.place)] = way
        unwashed = ", never washed" * any(self._wash_every(kind) for kind in kinds)
        found |= {
            f"At {place}{unwashed}": Way(None, place)
            for place in self.past.environments
            if self._is_stressed(place)
        }
        paces = {words: self._pace(way) for words, way in found.items()}
        if all(pace == 1 for pace in paces.values()):
            return {}
        return {
            f"{words} (factor {paces[words]:.3g})": way for words, way in found.items() if paces[words] > 0
        }

    def edits(self, way: Way, with_bases: bool) -> list[Edit]:
        """Those beside the fit's own keys. The first base keeps its factor, so other components keep their scale."""
        edits: list[Edit] = []
        first = self._pace(way._replace(place=next(iter(self.bases))) if self.bases else way)
        if not first > 0:
            raise InputError(
                f"the scenario has {self.name} not ageing at all where it was measured; mend that factor"
            )
        if self.holds_where_measured:
            edits += self._local_factor_edits(1 / first)
        for rank, (base, measured) in enumerate(self.bases.items() if with_bases else ()):
            if rank or base not in self.past.environments:
                edits += self._base_edits(way._replace(place=base), first * measured["factor"], measured)
        return edits

    def cautions(self, with_bases: bool) -> list[str]:
        served = {leg.names[0] for group in groups(self.scenario, rotated=False) for leg in group.legs}
        found = []
        if idle := [base for base in self.bases if base not in served]:
            found.append(
                f"No asset serves at {', '.join(idle)}. If the scenario has another name for a base, give it under "
                "Your own words; otherwise, a register can say where each asset is based."
            )
        if with_bases and (pinned := [base for base in list(self.bases)[1:] if self._pins(base)]):
            found.append(
                f"The measured factor of {', '.join(pinned)} will hold both before and after the start."
            )
        if self.component.coating and self.model:
            found.append(
                f"{self.name} has a coating, whose life is added to the fitted life. If the parts that were read had "
                "that coating, and their ages count from new, the fit has it in already: remove it under Edit."
            )
        return found

    def _local_factor_edits(self, measured: float) -> list[Edit]:
        """If the scenario has the part more or less sheltered than it was, that ratio stays."""
        here, key = ("components", self.name, "local_factor"), f"components.{self.name}.local_factor"
        if not (self.scenario.past and key in self.scenario.past.changes and self.component.local_factor):
            return [(here, None if measured == 1 else rounded(measured))]
        since = self.scenario.components[self.name].local_factor / self.component.local_factor
        return [(here, rounded(measured * since)), (("past", "changes", key), rounded(measured))]

    def _base_edits(self, way: Way, pace: float, measured: dict[str, Any]) -> list[Edit]:
        """The factor at which service at this base has this pace."""
        weights, base = self._weights(way), str(way.place)
        own = pace - sum(weight * self._factor(place) for place, weight in weights.items() if place != base)
        if not (own > 0 and weights[base] > 0):
            raise InputError(
                f"parts at {base} aged more slowly than their time elsewhere would account for; check those factors"
            )
        old = self.scenario.to_dict()["environments"].get(base, {})
        if old.keys() & {"iso", "weather"}:
            raise InputError(
                f"the factor of {base} is worked out from its climate. To use the measured one, first give the places "
                "plain factors under Edit; or else do not set the factors"
            )
        factor: Any = rounded(own / weights[base])
        if isinstance(old.get("factor"), dict):
            factor = old["factor"] | {self.component.material or "default": factor}
        new = {"factor": factor} | {key: old[key] for key in _KEPT_OF_A_PLACE if old.get(key)}
        if "factor_cv" in measured:
            new["factor_cv"] = float(f"{measured['factor_cv'] * pace / own:.3g}")
        return [
            (("environments", base), new),
            *((("past", "changes", key), None) for key in self._pins(base)),
        ]

    def _pins(self, place: str) -> list[str]:
        changes = self.scenario.past.changes if self.scenario.past else {}
        return [key for key in changes if f"{key}.".startswith(f"environments.{place}.")]

    def _pace(self, way: Way) -> float:
        return (
            sum(weight * self._factor(place) for place, weight in self._weights(way).items())
            if any(way)
            else 1.0
        )

    def _factor(self, place: str) -> float:
        own = self.past.places.get(place)
        return own.factor_for(self.component.material) or 0.0 if own else 1.0

    def _is_stressed(self, place: str) -> bool:
        own = self.past.environments.get(place)
        return own is not None and all(law.stress in own.stress for law in self.component.acceleration)

    def _weights(self, way: Way) -> dict[str, float]:
        """What each place's factor is multiplied by in the pace: its share of the clock, stresses and washes."""
        legs, clock = self._legs(way), self.model.get("clock")
        spans = [leg.hours * leg.usage.get(clock, 0.0) if clock else leg.hours for leg in legs]
        spans = spans if any(spans) else [leg.hours for leg in legs]
        washing, weights = self.component.washing, defaultdict[str, float](float)
        for leg, span in zip(legs, spans, strict=True):
            place, weight = leg.names[0], span / sum(spans)
            if self._is_stressed(place):
                environment = self.past.environments[place]
                weight *= stress_factor(
                    self.component.acceleration, environment, self.model.get("exponent", 1.0)
                )
            if washing and way.kind and (every := self._wash_every(way.kind)):
                weight *= washing.mean_factor(usual_hours(every, [leg]))
            weights[place] += weight
        return weights

    def _legs(self, way: Way) -> list[Leg]:
        asset: Asset | None = self.past.assets[way.kind] if way.kind else None
        if not (
            asset and asset.schedule and (asset.home or not way.place or self._is_only_base(asset, way.place))
        ):
            return [Leg((str(way.place),), 1.0, {})]
        return [
            Leg((way.place, name) if way.place and name == asset.home else (name,), hours, usage)
            for name, hours, usage in phases(self.past, asset)
        ]

    def _is_only_base(self, asset: Asset, place: str) -> bool:
        """A schedule with no `home` serves from the one measured base that it visits."""
        return {phase.environment for phase in asset.schedule or []} & self.bases.keys() == {place}

    def _wash_every(self, kind: str) -> Any:
        followed = (self.past.past and self.past.past.policy) or next(iter(self.past.policies))
        return (
            self.component.washing
            and resolve(self.past, self.past.policies[followed], kind)[self.name][0].wash_every
        )


def _base_of(legs: tuple[Leg, ...]) -> str | None:
    """The place that stands for a schedule's home."""
    return next((leg.names[0] for leg in legs if len(leg.names) > 1), None)
