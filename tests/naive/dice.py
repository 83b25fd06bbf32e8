"""Made-up fleets on which one history can be compared with another."""

import numpy as np


class Dice:
    """Random scenarios in which nothing is left to chance. Odd durations make ties rare."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def number(self, low, high):
        return round(float(self.rng.uniform(low, high)), 5)

    def whole(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def days(self, low, high):
        return f"{self.number(low, high)} d"

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def some(self, chance=0.5, **keys):
        return {key: value for key, value in keys.items() if self.rng.random() < chance}

    def job(self, longest):
        return {
            "cost": self.number(10, 900),
            **self.some(0.8, duration=self.days(0.1, longest)),
            **self.some(0.6, crew=self.pick("line", "shop")),
        }

    def component(self):
        exponent, life = self.pick(1, self.number(0.5, 2)), self.number(60, 250)
        model = {"type": "power-law", "time_unit": "d", "exponent": exponent, "limit": 2}
        wash = {"cost": 35, "factor": self.pick(0, 0.43), "lasts": self.days(5, 30)}
        return {
            "model": {**model, "coefficient": 2 / life**exponent},
            "failure": self.pick("hidden", "evident"),
            "inspection": self.job(1),
            "preventive": self.job(3),
            "corrective": self.job(6),
            "repair": {**self.job(2), "removes": self.number(0.2, 0.9)},
            "washing": {**wash, **self.some(duration=self.days(0.1, 1))},
            **self.some(
                material="steel",
                local_factor=self.number(0.6, 1.5),
                coating={"life": self.days(5, 60)},
                spares={"stock": self.whole(0, 3), "lead_time": self.days(3, 50), "holding_cost": "2/d"},
            ),
        }

    def asset(self, names):
        positions = {name: self.whole(1, 3) for name in names}
        schedule = [{"environment": place, "duration": self.days(20, 120)} for place in ("sea", "land")]
        count = self.whole(1, 3)
        return {
            "count": count,
            "required": self.whole(1, count),
            "components": positions,
            "needed": self.some(**{name: self.whole(1, most) for name, most in positions.items()}),
            "setup_cost": self.number(50, 500),
            "downtime_cost": f"{self.number(1, 20)}/h",
            **self.pick({"environment": "land"}, {"schedule": schedule}),
        }

    def rules(self):
        return {
            **self.some(0.85, inspect_every=self.days(15, 70)),
            **self.some(replace_after=self.days(50, 200), wash_every=self.days(20, 60)),
            **self.some(0.3, opportunistic_after=self.days(40, 150)),
        }

    def thresholds(self):
        return self.some(
            replace_at=self.number(0.65, 0.9),
            repair_at=self.number(0.35, 0.6),
            opportunistic_at=self.number(0.3, 0.6),
            stagger=True,
        )

    def with_tables(self, scenario):
        """Each interval becomes a table of waits by reading, which need not fall."""
        for rules in scenario["policies"]["plan"].get("components", {}).values():
            if rules.get("inspect_every", "never") != "never":
                shares = [0, self.number(0.1, 0.35), self.number(0.4, 0.7)]
                rules["inspect_every"] = {"by_reading": {share: self.days(8, 70) for share in shares}}
        return scenario

    def crew(self):
        shift = {"days": self.pick("mon-fri", "tue-sun"), "hours": self.pick("08:00-17:30", "19:15-06:00")}
        return {"count": self.whole(1, 3), "cost": "3/h", **self.some(shift=shift)}

    def scenario(self):
        names = ["skin", "pump", "hinge"][: self.whole(1, 3)]
        rules = {name: self.rules() for name in names}
        for own in rules.values():
            own.update(self.thresholds() if "inspect_every" in own else {})
        sea = {"steel": self.number(1.5, 3), "default": self.number(1, 2)}
        return {
            "horizon": self.days(500, 800),
            "discount_rate": self.pick(0, 0.07),
            "environments": {"land": {"factor": self.number(0.6, 1.2)}, "sea": {"factor": sea}},
            "crews": {"line": self.crew(), "shop": self.crew()},
            "components": {name: self.component() for name in names},
            "assets": {"jet": self.asset(names), **self.some(boat=self.asset(names[-2:]))},
            "policies": {"plan": {"components": rules}},
        }
