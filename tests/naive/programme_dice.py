"""Made-up fleets with a maintenance programme, in which nothing is left to chance."""

import math

from naive.counts import MONTHS
from naive.dice import Dice

PLACES = ["sea", "land", "yard"]
CREWS = ["line", "shop", "dock"]


class ProgrammeDice(Dice):
    """Each fleet draws on every rule, old and new."""

    def several(self, names, least=1):
        return [str(name) for name in self.rng.permutation(names)[: self.whole(least, len(names))]]

    def usage(self, low, high):
        """About as much as is used in so many days."""
        return self.pick(
            f"{self.number(2 * low, 2 * high)} flight_hours", f"{self.number(low, high)} landings"
        )

    def limit(self, low, high):
        days, usage = self.days(low, high), self.usage(low, high)
        return self.pick(days, days, usage, [usage, days])

    def interval(self, low, high):
        by_place = {"sea": self.pick(self.limit(low, high), "never"), "default": self.limit(low, high)}
        return self.pick(self.limit(low, high), self.limit(low, high), by_place)

    def dates(self):
        return {"months": self.several(MONTHS[self.whole(0, 1) :: 2]), "day": self.pick(1, 13, 31)}

    def manner(self):
        return {
            **self.some(0.6, crew=self.pick(*CREWS)),
            **self.some(0.2, where=self.several(PLACES[:2]), stops=False),
        }

    def job(self, longest):
        return {
            "cost": self.number(10, 900),
            **self.some(0.8, duration=self.days(0.1, longest)),
            **self.manner(),
        }

    def component(self):
        part = super().component()
        part["repair"] |= self.some(allowance=self.number(0.5, 2.5))
        part["washing"] |= self.some(0.2, stops=False)
        match self.pick("time", "time", "clock", "fatigue"):
            case "clock":
                part["model"]["clock"] = self.pick("flight_hours", "landings")
                del part["model"]["time_unit"]
                part.pop("coating", None)
            case "fatigue":
                life = {"log_mean": math.log(self.number(200, 700)), "log_sd": 0, "beta": -self.number(0, 2)}
                part["model"] = {"type": "fatigue", "time_unit": "y", "usage": "flight_hours", **life}
                del part["repair"]
            case _ if "coating" in part:
                part["repair"] |= self.some(recoats=True)
        return part

    def rates(self):
        return {"flight_hours": f"{self.number(1, 3)}/d", "landings": f"{self.number(0.5, 1.5)}/d"}

    def asset(self, names):
        asset = super().asset(names)
        asset.pop("environment", None)
        asset["count"] += self.whole(0, 1)
        asset["needed"] |= self.some(0.15, **dict.fromkeys(names, 0))
        asset["schedule"] = [
            {
                "environment": place,
                "duration": self.days(15, 90),
                **self.some(usage=self.some(**self.rates())),
            }
            for place in self.rng.permutation(PLACES[: self.whole(2, 3)]).tolist()
        ]
        wash = {"cost": self.number(20, 90), **self.some(duration=self.days(0.1, 1))}
        return {
            **asset,
            "usage": self.rates(),
            **self.some(rotate=self.pick(True, self.whole(1, asset["count"])), washing=wash),
            **self.some(0.2, usage_when_down=True),
        }

    def timing(self, every, first, low, high):
        if self.rng.random() < 0.15:
            return {every: self.dates()}
        return {
            every: self.interval(low, high),
            **self.some(0.3, stagger=True, **{first: self.limit(5, 2 * high)}),
        }

    def rules(self):
        washes = self.pick(self.days(20, 60), {"sea": self.days(10, 30), "default": self.days(30, 60)})
        return {
            **self.pick({}, self.timing("inspect_every", "first_inspection", 20, 90)),
            **self.some(0.3, replace_after=self.interval(50, 200), opportunistic_after=self.days(40, 150)),
            **self.some(wash_every=washes),
        }

    def thresholds(self):
        return {key: value for key, value in super().thresholds().items() if key != "stagger"}

    def check(self, smaller):
        return {**self.job(8), **(self.some(includes=self.several(smaller)) if smaller else {})}

    def plan(self, names, low, high):
        """When a check is done, and what it covers."""
        when = self.timing("every", "first", low, high)
        if self.rng.random() < 0.25:
            when = {
                "every": self.days(low, high),
                "sample": self.whole(1, 2),
                **self.some(0.7, escalate_at=1),
            }
        dated = isinstance(when["every"], dict) and "months" in when["every"]
        return {
            **when,
            "inspect": self.several(names),
            **self.some(0.3, replace=[self.pick(*names)]),
            **self.some(0 if dated else 0.3, restart="end"),
            **self.some(grace=self.pick(self.days(1, 20), self.usage(1, 20))),
        }

    def scenario(self):
        names = ["skin", "pump", "hinge"][: self.whole(1, 3)]
        checks = ["daily", "phase", "depot"][: self.whole(1, 3)]
        components = {name: self.component() for name in names}
        rules = {name: self.rules() | self.thresholds() for name in names}
        for name, own in rules.items():
            if "repair" not in components[name]:
                own.pop("repair_at", None)
        plans = {name: self.plan(names, 25 * size, 70 * size) for size, name in enumerate(checks, 1)}
        for name in names:  # A threshold needs something to read the part.
            if not any(name in plan["inspect"] for plan in plans.values()):
                rules[name].setdefault("inspect_every", self.days(20, 90))
        for_boats = self.some(
            replace_after=self.limit(80, 200),
            components={
                names[-1]: {"inspect_every": self.days(20, 90), "replace_at": self.number(0.65, 0.9)}
            },
            checks={checks[-1]: {"every": self.pick("never", self.days(40, 150))}},
        )
        assets = {"jet": self.asset(names), **self.some(boat=self.asset(names[-2:]))}
        sea = {"steel": self.number(1.5, 3), "default": self.number(1, 2)}
        factors = {"land": self.number(0.6, 1.2), "sea": sea, "yard": self.number(0.3, 0.8)}
        policy = {"components": rules, "checks": plans}
        return {
            "start": "2024-01-01",  # A Monday, in a leap year.
            "horizon": self.days(500, 800),
            "discount_rate": self.pick(0, 0.07),
            "environments": {place: {"factor": factor} for place, factor in factors.items()},
            "crews": {name: self.crew() | self.some(count=1) for name in CREWS},
            "checks": {name: self.check(checks[:size]) for size, name in enumerate(checks)},
            "components": components,
            "assets": assets,
            "policies": {"plan": policy | ({"assets": {"boat": for_boats}} if "boat" in assets else {})},
        }


class RoundDice(ProgrammeDice):
    """Long times are in tens of days and short ones in whole days, so that events coincide."""

    def days(self, low, high):
        step = 10 if high >= 50 else 1
        return f"{step * self.whole(math.ceil(low / step), high // step)} d"
