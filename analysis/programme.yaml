# The benchmark's workload with checks, a dock and rotation, on 24 of wing-60's components. All values are made up.
format: 1
name: A wing on a programme of checks
horizon: 30 y
environments:
  inland: {factor: 1}
  deck: {factor: 3}
crews:
  hangar: {count: 6}
  dock: {count: 4}
checks:
  minor: {cost: 5000, duration: 1 d, crew: hangar}
  major: {cost: 40000, duration: 7 d, crew: hangar, includes: [minor]}
  depot:
    cost: 400000
    duration: {distribution: triangular, min: 30 d, mode: 45 d, max: 75 d}
    crew: dock
    where: [inland]
    includes: [major]
components:
  item-1:
    model: {type: wiener, drift: 0.1578, sigma: 0.0973, limit: 1.5, drift_cv: 0.2, time_unit: y}
    inspection: {cost: 220.0, duration: 2 h, error: 0.03}
    preventive: {cost: 6500.0, duration: 1 d}
    corrective: {cost: 26000.0, duration: 5 d}
  item-2:
    model: {type: gamma, shape: 0.7736, scale: 0.075, limit: 1.5, time_unit: y}
    inspection: {cost: 140.0, duration: 7 h}
    preventive: {cost: 4100.0, duration: 1 d}
    corrective: {cost: 16400.0, duration: 5 d}
  item-3:
    model: {type: power-law, coefficient: 0.1266, exponent: 0.7, coefficient_cv: 0.2, limit: 1, time_unit: y}
    inspection: {cost: 480.0, duration: 3 h}
    preventive: {cost: 14500.0, duration: 1 d}
    corrective: {cost: 58000.0, duration: 5 d}
  item-4:
    model: {type: exponential, rate: 0.00569, time_unit: y}
    inspection: {cost: 150.0, duration: 2 h}
    preventive: {cost: 4400.0, duration: 1 d}
    corrective: {cost: 17600.0, duration: 5 d}
  item-5:
    model: {type: wiener, drift: 0.0852, sigma: 0.0715, limit: 1.5, drift_cv: 0.2, time_unit: y}
    inspection: {cost: 550.0, duration: 4 h, error: 0.03}
    preventive: {cost: 16400.0, duration: 1 d}
    corrective: {cost: 65600.0, duration: 5 d}
  item-6:
    model: {type: gamma, shape: 0.7664, scale: 0.075, limit: 1.5, time_unit: y}
    inspection: {cost: 1130.0, duration: 4 h}
    preventive: {cost: 33800.0, duration: 1 d}
    corrective: {cost: 135200.0, duration: 5 d}
  item-7:
    model: {type: power-law, coefficient: 0.0605, exponent: 0.7, coefficient_cv: 0.2, limit: 1, time_unit: y}
    inspection: {cost: 250.0, duration: 3 h}
    preventive: {cost: 7600.0, duration: 1 d}
    corrective: {cost: 30400.0, duration: 5 d}
  item-8:
    model: {type: exponential, rate: 0.00615, time_unit: y}
    inspection: {cost: 260.0, duration: 6 h}
    preventive: {cost: 7800.0, duration: 1 d}
    corrective: {cost: 31200.0, duration: 5 d}
  item-9:
    model: {type: wiener, drift: 0.1869, sigma: 0.1059, limit: 1.5, drift_cv: 0.2, time_unit: y}
    inspection: {cost: 2440.0, duration: 8 h, error: 0.03}
    preventive: {cost: 73300.0, duration: 1 d}
    corrective: {cost: 293200.0, duration: 5 d}
  item-10:
    model: {type: gamma, shape: 1.328, scale: 0.075, limit: 1.5, time_unit: y}
    inspection: {cost: 1870.0, duration: 3 h}
    preventive: {cost: 56100.0, duration: 1 d}
    corrective: {cost: 224400.0, duration: 5 d}
  item-11:
    model: {type: power-law, coefficient: 0.1022, exponent: 0.7, coefficient_cv: 0.2, limit: 1, time_unit: y}
    inspection: {cost: 470.0, duration: 2 h}
    preventive: {cost: 14100.0, duration: 1 d}
    corrective: {cost: 56400.0, duration: 5 d}
  item-12:
    model: {type: exponential, rate: 0.02352, time_unit: y}
    inspection: {cost: 1020.0, duration: 7 h}
    preventive: {cost: 30600.0, duration: 1 d}
    corrective: {cost: 122400.0, duration: 5 d}
  item-13:
    model: {type: wiener, drift: 0.0882, sigma: 0.0728, limit: 1.5, drift_cv: 0.2, time_unit: y}
    inspection: {cost: 130.0, duration: 5 h, error: 0.03}
    preventive: {cost: 4000.0, duration: 1 d}
    corrective: {cost: 16000.0, duration: 5 d}
  item-14:
    model: {type: gamma, shape: 0.3827, scale: 0.075, limit: 1.5, time_unit: y}
    inspection: {cost: 200.0, duration: 6 h}
    preventive: {cost: 5900.0, duration: 1 d}
    corrective: {cost: 23600.0, duration: 5 d}
  item-15:
    model: {type: power-law, coefficient: 0.0959, exponent: 0.7, coefficient_cv: 0.2, limit: 1, time_unit: y}
    inspection: {cost: 270.0, duration: 4 h}
    preventive: {cost: 8000.0, duration: 1 d}
    corrective: {cost: 32000.0, duration: 5 d}
  item-16:
    model: {type: exponential, rate: 0.00583, time_unit: y}
    inspection: {cost: 210.0, duration: 6 h}
    preventive: {cost: 6200.0, duration: 1 d}
    corrective: {cost: 24800.0, duration: 5 d}
  item-17:
    model: {type: wiener, drift: 0.0352, sigma: 0.046, limit: 1.5, drift_cv: 0.2, time_unit: y}
    inspection: {cost: 870.0, duration: 1 h, error: 0.03}
    preventive: {cost: 26000.0, duration: 1 d}
    corrective: {cost: 104000.0, duration: 5 d}
  item-18:
    model: {type: gamma, shape: 0.479, scale: 0.075, limit: 1.5, time_unit: y}
    inspection: {cost: 410.0, duration: 6 h}
    preventive: {cost: 12300.0, duration: 1 d}
    corrective: {cost: 49200.0, duration: 5 d}
  item-19:
    model: {type: power-law, coefficient: 0.08, exponent: 0.7, coefficient_cv: 0.2, limit: 1, time_unit: y}
    inspection: {cost: 1790.0, duration: 4 h}
    preventive: {cost: 53700.0, duration: 1 d}
    corrective: {cost: 214800.0, duration: 5 d}
  item-20:
    model: {type: exponential, rate: 0.00451, time_unit: y}
    inspection: {cost: 360.0, duration: 1 h}
    preventive: {cost: 10900.0, duration: 1 d}
    corrective: {cost: 43600.0, duration: 5 d}
  item-21:
    model: {type: wiener, drift: 0.0713, sigma: 0.0654, limit: 1.5, drift_cv: 0.2, time_unit: y}
    inspection: {cost: 160.0, duration: 2 h, error: 0.03}
    preventive: {cost: 4900.0, duration: 1 d}
    corrective: {cost: 19600.0, duration: 5 d}
  item-22:
    model: {type: gamma, shape: 1.3882, scale: 0.075, limit: 1.5, time_unit: y}
    inspection: {cost: 1750.0, duration: 6 h}
    preventive: {cost: 52400.0, duration: 1 d}
    corrective: {cost: 209600.0, duration: 5 d}
  item-23:
    model: {type: power-law, coefficient: 0.1582, exponent: 0.7, coefficient_cv: 0.2, limit: 1, time_unit: y}
    inspection: {cost: 630.0, duration: 4 h}
    preventive: {cost: 19000.0, duration: 1 d}
    corrective: {cost: 76000.0, duration: 5 d}
  item-24:
    model: {type: exponential, rate: 0.00727, time_unit: y}
    inspection: {cost: 190.0, duration: 4 h}
    preventive: {cost: 5700.0, duration: 1 d}
    corrective: {cost: 22800.0, duration: 5 d}
assets:
  jet:
    count: 48
    components: {item-1: 2, item-2: 2, item-3: 2, item-4: 2, item-5: 2, item-6: 2, item-7: 2, item-8: 2,
      item-9: 2, item-10: 2, item-11: 2, item-12: 2, item-13: 2, item-14: 2, item-15: 2, item-16: 2,
      item-17: 2, item-18: 2, item-19: 2, item-20: 2, item-21: 2, item-22: 2, item-23: 2, item-24: 2}
    downtime_cost: 400/h
    setup_cost: 5000
    usage: {flight_hours: 240/y}
    rotate: true
    schedule:
      - {environment: deck, duration: 6 mo, usage: {flight_hours: 480/y}}
      - {environment: inland, duration: 12 mo}
policies:
  plan:
    replace_at: 0.7
    checks:
      minor:
        every: [150 flight_hours, 6 mo]
        inspect: [item-1, item-2, item-3, item-4, item-5, item-6, item-7, item-8, item-9, item-10, item-11, item-12]
        grace: 30 d
        stagger: true
      major:
        every: 18 mo
        inspect: [item-13, item-14, item-15, item-16, item-17, item-18, item-19, item-20]
        grace: 3 mo
        stagger: true
      depot:
        every: 54 mo
        inspect: [item-21, item-22, item-23, item-24]
        grace: 9 mo
        stagger: true
