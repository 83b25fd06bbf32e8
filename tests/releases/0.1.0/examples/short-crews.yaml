# Sixty launchers and one inspection team. The formula's interval assumes free hands, and here it asks
# for more visits than the team has hours, so planned pump changes queue behind inspections and pumps fail.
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
    inspection: {cost: 300, duration: 2 h, crew: team, detection: 0.95}
    corrective:
      cost: 15000
      duration: {distribution: triangular, min: 8 h, mode: 12 h, max: 28 h}
      crew: team

  pump:                    # wears out, and is changed by age
    model: {type: weibull, time_unit: y, scale: 2.4, shape: 6}
    failure: evident
    preventive: {cost: 3000, duration: 2 h, crew: team}
    corrective: {cost: 250000, duration: 24 h, crew: team}

assets:
  launcher:
    count: 60
    required: 54
    components: {actuator: 1, pump: 1}
    downtime_cost: 100/h
    environment: coast

policies:
  formula:
    components:
      actuator: {inspect_every: cost-optimal, stagger: true}
      pump: {replace_after: 5 mo}
  what-the-team-can-do:
    components:
      actuator: {inspect_every: 49 d, stagger: true}
      pump: {replace_after: 5 mo}
# Try --set crews.team.count=3: with enough hands, the formula wins.
