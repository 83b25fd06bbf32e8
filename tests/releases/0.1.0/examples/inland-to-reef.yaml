# One battery of launchers, based inland. The variants move it to the coast and to a reef.
# Question: what does it cost to keep the inland inspection interval after a move?
#   corrofleet environment inland-to-reef     how each factor is worked out
#   corrofleet sweep inland-to-reef           the answer at each place
#
# Published: the ISO 9223 equation, and its exponent of 0.523 for steel. Climates, costs and the rest are made up.
format: 1
name: Inland to reef
horizon: 20 y
start: 2027-01-01
currency: CNY

environments:              # yearly means; chloride and so2 in mg/(m² d)
  inland:
    iso: {temperature: 14, humidity: 65, chloride: 5, so2: 15}
  coast:
    iso: {temperature: 20, humidity: 75, chloride: 50, so2: 8}
    relative_to: inland
  reef:
    iso: {temperature: 27, humidity: 80, chloride: 110, so2: 2}
    relative_to: inland
    factor_cv: 0.3         # nobody has measured it there
    trend: 0.005
  reef-shelter:            # dehumidified for two thirds of the year
    relative_to: inland
    spectrum:
      - {hours: 2920, iso: {temperature: 27, humidity: 80, chloride: 110, so2: 2}}
      - {hours: 5840, iso: {temperature: 25, humidity: 45, chloride: 5, so2: 1}}

components:
  frame:                   # loss of section in mm, as it runs inland
    material: steel
    model: {type: wiener, time_unit: y, drift: 0.035, sigma: 0.02, exponent: 0.523, limit: 0.2, drift_cv: 0.15}
    inspection: {cost: 1500, duration: 3 h}
    preventive: {cost: 20000, duration: 1 d}
    corrective: {cost: 45000, duration: 3 d}

assets:
  launcher:
    count: 18
    components: {frame: 2}
    downtime_cost: 150/h
    environment: inland

policies:
  inland-interval: {inspect_every: cost-optimal, assume_factor: 1}
  adapted: {inspect_every: cost-optimal}

variants:                  # each is a set of changes, written as for --set
  coast: {assets.launcher.environment: coast}
  reef: {assets.launcher.environment: reef}
  reef-with-shelter: {assets.launcher.environment: reef-shelter}
