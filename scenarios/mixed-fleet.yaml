# Carrier fighters, coastal missiles and launch vehicles under one budget.
# Question: which way of planning inspections serves the whole fleet best?
#
# The parts are like those of carrier-wing, coastal-missiles and rudders, which explain them.
# Numbers marked "published" come from the papers listed in docs/background/models.md. All others are made up.
format: 1
name: Mixed fleet
horizon: 12 y
start: 2027-01-01
currency: CNY
discount_rate: 0.03

environments:
  inland: {factor: 1}
  deck: {factor: {steel: 8.264, default: 4}}     # 8.264 published, for 3.5% salt water
  transport: {factor: 2}
  depot: {factor: 0.3}
  site: {factor: 5}
  range: {stress: {launch_speed: 30}}            # speed published

crews:                     # the durations of this crew's work are working hours
  workshop: {count: 1, cost: 240000/y, shift: {days: mon-fri, hours: 08:00-16:00}}

checks:
  overhaul: {cost: 150000, duration: 40 d, where: [inland]}              # of a fighter
  recertify: {cost: 4000, duration: 64 h, crew: workshop, where: [depot]}    # of a missile

components:
  skin:
    material: aluminium
    model: {type: wiener, time_unit: y, drift: 0.1, sigma: 0.08, limit: 1.5, drift_cv: 0.25}
    inspection: {cost: 2500, duration: 6 h, error: 0.04}
    coating: {life: {distribution: lognormal, mean: 5 y, sd: 2 y}}
    preventive: {cost: 30000, duration: 2 d}
    corrective: {cost: 120000, duration: {distribution: exponential, mean: 8 d}}
  spar:                    # all work on it is done ashore
    material: aluminium
    local_factor: 0.5
    # log_mean and log_sd published; beta converted from the published laboratory value
    model: {type: fatigue, time_unit: y, usage: flight_hours, log_mean: 8.7645, log_sd: 0.2228, beta: -0.016}
    inspection: {cost: 15000, duration: 1 d, where: [inland]}
    preventive: {cost: 300000, duration: 20 d, where: [inland]}
    corrective: {cost: 900000, duration: 40 d, where: [inland]}
  bracket:
    material: steel
    model: {type: wiener, time_unit: d, drift: 0.0002, sigma: 0.003, limit: 1.2}
    inspection: {cost: 800, duration: 3 h}
    preventive: {cost: 6000, duration: 8 h, crew: workshop}
    corrective: {cost: 40000, duration: 24 h, crew: workshop}
  rudder:
    # exponent published
    model: {type: power-law, clock: launches, coefficient: 0.001, exponent: 1.987, coefficient_cv: 0.3, limit: 1}
    acceleration:
      - {stress: launch_speed, law: arrhenius, coefficient: 200, reference: 27}
    inspection: {cost: 1200, duration: 4 h}
    preventive: {cost: 9000, duration: 12 h, crew: workshop}
    corrective: {cost: 45000, duration: 32 h, crew: workshop}
    spares: {stock: 8, lead_time: 45 d, holding_cost: 600/y}

assets:
  fighter:
    count: 8
    required: 6
    components: {skin: 4, spar: 1}
    downtime_cost: 500/h
    usage: {flight_hours: 360/y}
    rotate: 2              # two flights of four, which go to sea in turn
    schedule:
      - {environment: deck, duration: 6 mo}
      - {environment: inland, duration: 12 mo}
  missile:
    count: 12
    components: {bracket: 3}
    downtime_cost: 30/h
    rotate: true           # four are always at the site
    schedule:
      - {environment: transport, duration: 1 mo}
      - {environment: site, duration: 4 mo}
      - {environment: depot, duration: 7 mo}
  vehicle:
    count: 4
    components: {rudder: 5}
    downtime_cost: 80/h
    usage: {launches: 3/y}
    environment: range

requirements:
  availability: 0.95
  readiness: {fighter: 0.95}
  failures_per_year: {spar: 0.005, skin: 0.1}

policies:                  # the first is the baseline; all have the same checks
  yearly:
    inspect_every: 1 y
    stagger: true
    replace_at: 0.8
    checks: &checks
      overhaul: {every: [1800 flight_hours, 6 y], inspect: [skin, spar], grace: 8 mo, stagger: true}
      recertify: {every: {site: 4 mo, default: never}, inspect: [bracket]}    # after each tour at the site
  formula:                 # the papers' formula: look often, but change only the spar before it fails
    inspect_every: cost-optimal
    stagger: true
    checks: *checks
    components:
      spar: &spar {inspect_every: 400 flight_hours, replace_at: 0.8}
  on-condition:            # look most often where parts wear fastest
    inspect_every: {deck: 3 mo, site: 3 mo, range: 8 mo, default: 1 y}
    stagger: true
    replace_at: 0.8
    checks: *checks
    components: {spar: *spar}
  cost-optimal:            # the interval and the threshold that are cheapest together
    inspect_every: cost-optimal
    stagger: true
    replace_at: cost-optimal
    checks: *checks
    components: {spar: *spar}
