# The benchmark's second workload: the same fleet with crews, spares and imperfect inspection. All values are made up.
format: 1
name: Busy fleet
horizon: 7200 d
environments:
  site: {factor: 1}
crews:
  shop: {count: 8, shift: {days: mon-fri, hours: 08:00-16:00}}
components:
  part:
    model: {type: wiener, time_unit: d, drift: 0.002, sigma: 0.012, limit: 1.5}
    inspection: {duration: 2 h, crew: shop, error: 0.05, false_call: 0.002, detection: {a50: 0.3, a90: 0.6}}
    preventive: {duration: {distribution: lognormal, mean: 6 h, sd: 3 h}, crew: shop}
    corrective: {duration: {distribution: exponential, mean: 24 h}, crew: shop}
    spares: {stock: 60, lead_time: 30 d}
assets:
  unit:
    count: 100
    components: {part: 10}
    environment: site
policies:
  plan: {inspect_every: 90 d, replace_at: 0.7, stagger: true}
