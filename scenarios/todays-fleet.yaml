# Ten patrol aircraft that are not new: a register gives their ages, and records give their pit depths.
# Question: which panels need work soon, and which policy is best from here on?
# docs/tutorial/first-decision.md works through it.
#
# Every number here and in the two tables is made up.
format: 1
name: Today's fleet
horizon: 10 y
start: 2027-01-01
currency: CNY
register: todays-fleet-register.csv
records: todays-fleet-records.csv

environments:
  coast: {factor: 1}       # the records were taken here, so the fitted model needs no factor

components:
  skin:
    # From: corrofleet fit todays-fleet-records.csv --limit 1.5
    model: {type: wiener, time_unit: d, drift: 0.000418591, sigma: 0.00373147, drift_cv: 0.258529, limit: 1.5}
    unit: mm
    uncertainty:
      sd: {drift: 0.067232, sigma: 0.0418717, drift_cv: 0.241028}
      correlation:
      - [1.0, 0.008989, -0.309867]
      - [0.008989, 1.0, -0.096528]
      - [-0.309867, -0.096528, 1.0]
    inspection: {cost: 2500, duration: 6 h}
    preventive: {cost: 30000, duration: 2 d}
    corrective: {cost: 120000, duration: 8 d}

assets:
  patrol:
    components: {skin: 2}
    downtime_cost: 500/h
    environment: coast

policies:
  current: {inspect_every: 6 mo, replace_at: 0.93}
  yearly: {inspect_every: 1 y, replace_at: 0.75}
  formula: {inspect_every: cost-optimal}
