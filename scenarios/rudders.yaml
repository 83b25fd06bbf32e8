# Rudder plates on underwater vehicles launched at 27, 30 and 33 m/s. Each launch ages them.
# Question: is a yearly inspection enough, at each of the speeds?
#
# Published (see docs/background/models.md): the three speeds, the Arrhenius form, and an exponent of 1.986 to 1.989.
# The paper prints no amplitude and no costs: every other number here is made up.
format: 1
name: Rudders
horizon: 20 y
currency: CNY

environments:
  slow: {stress: {launch_speed: 27}}
  medium: {stress: {launch_speed: 30}}
  fast: {stress: {launch_speed: 33}}

components:
  rudder:                  # aging runs from 0 to 1, against the number of launches
    model: {type: power-law, clock: launches, coefficient: 0.001, exponent: 1.987, coefficient_cv: 0.3, limit: 1}
    acceleration:
      - {stress: launch_speed, law: arrhenius, coefficient: 200, reference: 27}
    inspection: {cost: 1200, duration: 4 h}
    preventive: {cost: 9000, duration: 1 d}
    corrective: {cost: 45000, duration: 6 d}

assets:
  vehicle-27: &vehicle
    count: 6
    components: {rudder: 5}
    downtime_cost: 80/h
    setup_cost: 4000       # hoisting a vehicle into the shop
    usage: {launches: 6/y}
    environment: slow
  vehicle-30: {<<: *vehicle, environment: medium}
  vehicle-33: {<<: *vehicle, environment: fast}

policies:
  yearly: {inspect_every: 1 y, replace_at: 0.7}
  formula: {inspect_every: cost-optimal}
  on-condition: {inspect_every: 6 mo, replace_at: 0.7}
  grouped:                 # once a vehicle is in the shop, take its other worn rudders too
    {inspect_every: 6 mo, replace_at: 0.7, opportunistic_at: 0.55}
