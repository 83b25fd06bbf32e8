# Coastal missiles that cycle through transport, depot storage and duty at a site by the sea.
# Question: inspect more often, or replace pitted brackets sooner?
#
# The cycle and the Wiener model of pit depth are published (see docs/background/models.md), and so is the
# exponent 0.45. The papers give no other values: every other number here is made up.
format: 1
name: Coastal missiles
horizon: 15 y
start: 2027-01-01
currency: CNY

environments:
  transport: {factor: 2}
  depot: {factor: 0.3}     # dry storage
  site: {factor: 5}

components:
  bracket:                 # pit depth in mm
    material: steel
    model: {type: wiener, time_unit: d, drift: 0.0003, sigma: 0.005, limit: 1.2}
    coating: {life: {distribution: triangular, min: 1 y, mode: 3 y, max: 6 y}}
    inspection: {cost: 800, duration: 3 h, error: 0.03, false_call: 0.005}
    preventive: {cost: 6000, duration: 8 h}
    corrective: {cost: 40000, duration: 5 d}
  canister:                # wall loss in mm, slowing as the rust layer builds
    material: steel
    model: {type: power-law, time_unit: y, coefficient: 0.12, exponent: 0.45, coefficient_cv: 0.2, limit: 0.5}
    inspection: {cost: 1500, duration: 4 h}
    preventive: {cost: 25000, duration: 1 d, where: [depot]}
    corrective: {cost: 70000, duration: 7 d}

assets:
  missile:
    count: 40
    components: {bracket: 3, canister: 1}
    needed: {bracket: 2}   # any two of the three will hold
    downtime_cost: 60/h
    rotate: true           # a third of them are always at the site
    schedule:
      - {environment: transport, duration: 0.5 mo}
      - {environment: site, duration: 4 mo}
      - {environment: transport, duration: 0.5 mo}
      - {environment: depot, duration: 7 mo}

policies:
  yearly: {inspect_every: 1 y, replace_at: 0.9}
  formula: {inspect_every: cost-optimal}
  high-readiness: {inspect_every: {availability: 0.997}}
  on-condition:
    inspect_every: 1 y
    replace_at: 0.7
    components: {canister: {replace_at: 0.88}}
  by-risk:                 # each reading sets the next visit
    inspect_every: {risk: 0.02, shortest: 1 mo}
    replace_at: 0.75
    components: {canister: {inspect_every: 1 y, replace_at: 0.88}}
