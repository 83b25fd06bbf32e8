# Twelve refuellers at two depots. Every two years the wall of each tank is measured at three points, in inches.
# Question: which plates need work soon, and is a survey every two years the right plan?
# docs/tutorial/surveys.md works through it. The workbook is read as it was kept; nothing in it was tidied.
#
# Every number here and in the workbook is made up.
format: 1
name: Refueller tanks
horizon: 20 y
start: 2027-01-01
currency: USD
register:
  file: tank-survey-readings.xlsx
  sheet: Fleet
  columns: {base: Depot}
records:
  file: tank-survey-readings.xlsx
  sheet: Survey
  columns: {position: Test Pt}
  words: {Plate renewed: replaced}

# The environments, and the wall's keys down to `uncertainty`, are what this command prints:
#   corrofleet fit tank-survey-readings.xlsx --group Depot --column "position=Test Pt" \
#     --word "Plate renewed=replaced" --unit mm --time-unit y
environments:
  Highfield: {factor: 1}
  Saltmarsh: {factor: 2.77202, factor_cv: 0.0789}

components:
  wall:
    model: {type: wiener, time_unit: y, drift: 0.0842991, sigma: 0.0439367, drift_cv: 0.21973, limit: 2.5908}
    unit: mm
    nominal: 7.9248        # each point's own nominal and minimum, in the workbook, come before these
    uncertainty:
      sd: {drift: 0.0619761, sigma: 0.0649712, drift_cv: 0.161965}
      correlation:
      - [1.0, 0.191406, -0.158439]
      - [0.191406, 1.0, -0.098614]
      - [-0.158439, -0.098614, 1.0]
    inspection: {cost: 400, duration: 1 d}
    preventive: {cost: 9000, duration: 5 d}
    corrective: {cost: 45000, duration: 15 d}

assets:
  refueller:
    components: {wall: [Sump, Fwd head, Aft head]}
    downtime_cost: 300/d
    environment: Highfield   # the register gives each vehicle its own depot

policies:
  current: {inspect_every: 2 y, replace_at: 0.85}
  yearly: {inspect_every: 1 y, replace_at: 0.85}
  by-risk: {inspect_every: {risk: 0.01, shortest: 6 mo}, replace_at: 0.9}
