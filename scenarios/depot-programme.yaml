# Thirty tanker aircraft on a programme of three nested checks, the largest of which needs a dock at the depot.
# Question: the docks are full. Is it better to build more, or to stretch the time between visits?
#   corrofleet sweep depot-programme --vary assets.tanker.count=30,34     the answer for a larger fleet
#
# Every number here is made up.
format: 1
name: Depot programme
horizon: 30 y
start: 2027-01-01
currency: USD

environments:
  home: {factor: 1}
  island: {factor: 4}

crews:
  hangar: {count: 2, cost: 400000/y}
  dock: {count: 3, cost: 900000/y}

checks:                    # a larger check does the work of the smaller, and restarts its count
  minor: {cost: 15000, duration: 3 d, crew: hangar}
  major: {cost: 120000, duration: 14 d, crew: hangar, where: [home], includes: [minor]}
  depot:
    cost: 1500000
    duration: {distribution: triangular, min: 130 d, mode: 170 d, max: 230 d}
    crew: dock
    where: [home]
    includes: [major]

components:
  wheel-well:              # loss of metal in mm; in plain view, so it is read at every check
    model: {type: gamma, time_unit: y, shape: 4, scale: 0.025, limit: 2}
    coating: {life: 3 y}
    washing: {factor: 0.5, lasts: 30 d}
    inspection: {cost: 500, duration: 2 h}
    repair: {cost: 8000, duration: 2 d, removes: 0.9, allowance: 2, recoats: true}
    preventive: {cost: 90000, duration: 10 d, where: [home]}
    corrective: {cost: 200000, duration: 20 d}
  lap-joint:               # read with probes at a major check
    model: {type: gamma, time_unit: y, shape: 2, scale: 0.01, limit: 0.5}
    coating: {life: 6 y}
    washing: {factor: 0.5, lasts: 30 d}
    inspection: {cost: 3000, duration: 2 d, error: 0.01}
    repair: {cost: 25000, duration: 5 d, removes: 0.9, allowance: 0.45, recoats: true}
    preventive: {cost: 250000, duration: 25 d, where: [home]}
    corrective: {cost: 600000, duration: 45 d, where: [home]}
  spar-cap:                # can be reached only in a dock; a failure is a loss of metal past the safe limit
    model: {type: gamma, time_unit: y, shape: 2, scale: 0.01, limit: 1.2}
    inspection: {cost: 20000, duration: 8 d, error: 0.02, crew: dock}
    preventive: {cost: 400000, duration: 25 d, crew: dock, where: [home]}
    corrective: {cost: 1200000, duration: 60 d, crew: dock, where: [home]}

assets:
  tanker:
    count: 30
    required: 23
    components: {wheel-well: 2, lap-joint: 4, spar-cap: 2}
    downtime_cost: 6000/d
    usage: {flight_hours: 500/y}
    washing: {cost: 1500, duration: 6 h}         # one wash serves the wheel wells and the lap joints
    rotate: true
    schedule:
      - {environment: island, duration: 3 mo, usage: {flight_hours: 900/y}}
      - {environment: home, duration: 9 mo}

requirements:
  readiness: 0.9
  failures_per_year: {spar-cap: 0.015}

policies:                  # the first is the baseline
  three-docks: &programme
    checks:
      minor: &minor {every: [400 flight_hours, 9 mo], inspect: [wheel-well], grace: 30 d, stagger: true}
      major: &major {every: 30 mo, inspect: [lap-joint], grace: 4 mo, stagger: true}
      depot: {first: 8 y, every: 5 y, inspect: [spar-cap], grace: 6 mo, stagger: true}
    replace_at: 0.78
    components:
      wheel-well: &blend {repair_at: 0.4, replace_at: 0.75, wash_every: {island: 30 d, home: never}}
      lap-joint: *blend
  four-docks: {<<: *programme, crews: {dock: 4}}
  five-docks: {<<: *programme, crews: {dock: 5}}
  stretched:               # three docks, and seven years between visits
    <<: *programme
    checks:
      minor: *minor
      major: *major
      depot: {first: 10 y, every: 7 y, inspect: [spar-cap], grace: 6 mo, stagger: true}
