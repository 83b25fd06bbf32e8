# A stockpile of 120 missiles in sealed canisters, delivered one a month over ten years.
# Nobody knows how damp the magazine is, and a corroded round looks like a good one until it is opened.
# Question: must every round be opened, or is a sample enough?
# The stockpile serves on after these 20 years. As its rounds age, sampling saves less, and the verdict says so.
#
# Every number here and in the register is made up.
format: 1
name: Missile stockpile
horizon: 20 y
start: 2027-01-01
currency: USD
register: missile-stockpile-register.csv         # each round's date of delivery

environments:
  magazine: {factor: 1, factor_cv: 0.4}          # the whole lot shares it, so a sample speaks for the rest

crews:                     # the durations of this crew's work are working hours
  test-bay: {count: 1, cost: 120000/y, shift: {days: mon-fri, hours: 08:00-16:00}}

checks:
  surveillance: {cost: 9000, duration: 5 h, crew: test-bay}       # open, test and reseal one round

components:
  connector:               # corrosion raises its resistance, in milliohms
    model: {type: gamma, time_unit: y, shape: 2, scale: 1, limit: 50, scale_cv: 0.2}
    inspection: {cost: 300, duration: 1 h, error: 1}
    preventive: {cost: 3000, duration: 4 h, crew: test-bay}
    corrective: {cost: 9000, duration: 12 h, crew: test-bay}
  battery:                 # works only once, so it cannot be tested, and is changed at the end of its shelf life
    model: {type: weibull, time_unit: y, scale: 30, shape: 6}
    preventive: {cost: 12000, duration: 24 h, crew: test-bay}
    corrective: {cost: 12000, duration: 24 h, crew: test-bay}

assets:
  round:
    components: {connector: 2, battery: 1}
    required: 110          # readiness: the share of time that this many would work
    downtime_cost: 40/d
    environment: magazine

requirements:
  readiness: 0.95

policies:                  # the first is the baseline
  open-all:                # every round, every two years
    checks:
      surveillance: {every: 2 y, inspect: [connector]}
    components: &parts
      connector: {replace_at: 0.7}
      battery: {replace_after: 12 y}
  sample:                  # eight rounds each spring and autumn
    checks:
      surveillance: {every: {months: [apr, oct]}, inspect: [connector], sample: 8}
    components: *parts
  sample-and-escalate:     # the same, but a bad sample calls in all the rest, which stay in service as they queue
    checks:
      surveillance: {every: {months: [apr, oct]}, inspect: [connector], sample: 8, escalate_at: 4}
    components: *parts
