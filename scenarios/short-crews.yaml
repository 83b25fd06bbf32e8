# Sixty launchers and one inspection team. The formula's interval assumes free hands, and here it asks
# for more visits than the team has hours, so it is never idle and every launcher waits.
# Question: is the formula's interval still the best?
#
# Every number here is made up.
format: 1
name: Short crews
horizon: 10 y
start: 2027-01-04
currency: CNY

environments:
  coast: {factor: 3}

crews:
  team: {count: 1, cost: 200000/y, shift: {days: mon-fri, hours: 08:00-16:00}}

components:
  actuator:                # seizes without warning
    model: {type: weibull, time_unit: y, scale: 9, shape: 1.3}
    inspection: {cost: 300, duration: 4 h, crew: team, detection: 0.95}
    corrective:
      cost: 15000
      duration: {distribution: triangular, min: 8 h, mode: 12 h, max: 28 h}
      crew: team

assets:
  launcher:
    count: 60
    required: 54
    components: {actuator: 1}
    downtime_cost: 100/h
    environment: coast

policies:
  formula: {inspect_every: cost-optimal}
  what-the-team-can-do: {inspect_every: 56 d, stagger: true}
  twice-a-year: {inspect_every: 6 mo, stagger: true}
