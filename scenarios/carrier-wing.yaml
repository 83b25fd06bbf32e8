# A wing of carrier fighters, whose three squadrons take turns to spend six months at sea.
# Question: what does it cost to keep the inspection plan that was worked out for land?
#
# Numbers marked "published" come from the papers listed in docs/background/models.md. All others are made up.
format: 1
name: Carrier wing
horizon: 20 y
start: 2027-01-01
currency: CNY
discount_rate: 0.03

environments:
  inland: {factor: 1}
  # Published: 3.5% salt water corrodes the test metal 8.264 times as fast as pure water.
  # Taking that for steel on deck is an assumption, and the 4 is made up.
  deck: {factor: {steel: 8.264, default: 4}}

crews:
  hangar: {count: 2, cost: 300000/y}             # each works on one fighter at a time

checks:
  phase: {cost: 25000, duration: 14 d, crew: hangar}    # can be done afloat or ashore

components:
  skin:                    # pits deepen at random; a panel is unserviceable at 1.5 mm
    material: aluminium
    model: {type: wiener, time_unit: y, drift: 0.1, sigma: 0.08, limit: 1.5, drift_cv: 0.25}
    coating: {life: {distribution: lognormal, mean: 5 y, sd: 2 y}}
    washing: {cost: 600, factor: 0.5, lasts: 14 d}
    inspection: {cost: 600, duration: 2 h, stops: false, error: 0.04, detection: {a50: 0.15, a90: 0.35}}
    repair: {cost: 6000, duration: 12 h, removes: 0.6, allowance: 1.2, recoats: true}    # blend the pits out
    preventive: {cost: 60000, duration: 3 d}
    corrective: {cost: 120000, duration: {distribution: exponential, mean: 8 d}}
  gear-lock:               # seizes without warning, and only a test shows it
    material: steel
    model: {type: exponential, time_unit: y, rate: 0.003}
    inspection: {cost: 1000, duration: 1 h, stops: false}      # cost published
    corrective: {cost: 20000, duration: 1 d}                   # cost published
  spar:                    # cracks under flight loads, and sooner when corroded; all work on it is done ashore
    material: aluminium
    local_factor: 0.5      # enclosed
    # Published: log_mean for a 0.8 mm crack, and log_sd. beta is the published -0.0695 a laboratory day,
    # with 3.5 days standing for 15 years.
    model: {type: fatigue, time_unit: y, usage: flight_hours, log_mean: 8.7645, log_sd: 0.2228, beta: -0.016}
    inspection: {cost: 15000, duration: 1 d, crew: hangar, where: [inland]}
    preventive: {cost: 300000, duration: 30 d, crew: hangar, where: [inland]}
    corrective: {cost: 900000, duration: 60 d, crew: hangar, where: [inland]}
    spares: {stock: 4, lead_time: 6 mo, holding_cost: 15000/y}

assets:
  fighter:
    count: 24
    components: {skin: 4, gear-lock: 2, spar: 1}
    required: 20           # readiness: the share of time that this many are up
    downtime_cost: 500/h
    setup_cost: 2000
    usage: {flight_hours: 200/y}
    rotate: 3              # one squadron of eight is always at sea
    schedule:
      - {environment: deck, duration: 6 mo, usage: {flight_hours: 280/y}}
      - {environment: inland, duration: 12 mo}

requirements:
  readiness: 0.95
  failures_per_year: {spar: 0.005, skin: 0.5}

policies:                  # the first is the baseline; all have the same phase check and the same care of the spar
  inland-plan:             # the formula's intervals for land; a panel is changed when it is found past its limit
    inspect_every: cost-optimal
    assume_factor: 1
    checks: &checks
      phase: {every: [250 flight_hours, 15 mo], inspect: [skin, gear-lock], grace: 30 d, stagger: true}
    components:
      spar: &spar {inspect_every: 400 flight_hours, stagger: true, replace_at: 0.8}
  adapted:                 # the formula's intervals for wherever the fighter is
    inspect_every: cost-optimal
    checks: *checks
    components: {spar: *spar}
  on-condition:            # change a panel before it reaches its limit
    inspect_every: cost-optimal
    checks: *checks
    components:
      skin: {inspect_every: {deck: 3 mo, inland: 1 y}, replace_at: 0.8}
      spar: *spar
  wash-and-blend:          # wash at sea, and blend pits out while there is metal to spare
    inspect_every: cost-optimal
    checks: *checks
    components:
      skin:
        inspect_every: {deck: 3 mo, inland: 1 y}
        stagger: true
        repair_at: 0.55
        replace_at: 0.8
        wash_every: {deck: 14 d, inland: never}
      spar: *spar
