# Small grids and few draws, to try things out: snakemake --cores all --configfile config/quick.yaml
# Its results are rough, and some accuracy checks go over their limits.
time_to_build:
  numerics:
    capital_step: 0.09
    capital_nodes: 100
    productivity_nodes: 21
    productivity_density: 1.2
    waiting_nodes: 2
    horizon: 120
    tolerance: 1.0e-7
  simulation:
    firms: 3000
    years: 12
  collocation: {capital_nodes: 22, productivity_density: 0.8, productivity_width: 2.0}
  forecast_rules:
    {capital_step: 0.25, capital_nodes: 30, productivity_density: 0.8, productivity_width: 2.0, periods: 200,
     burn_in: 20, tolerance: 1.0e-3}
  search: {capital_nodes: [12, 16], productivity_nodes: [9], sigma_x: [0.065], resale_price: [0.83, 0.92], capital_step: 0.12}
  var:
    draws: 200
  likelihood:
    models: {khan_thomas_exponents: null}
    sampler: {starts: 1, proposal_draws: 100, chains: 2, warm_up: 20, draws: 100}
  scenarios:
    recalibrated: null
    khan_thomas_exponents: {numerics: {capital_step: 0.12}}
    khan_thomas:
      forecast_rules: {capital_step: 0.05, periods: 250, burn_in: 20, tolerance: 1.0e-3}

lumpy_inventories:
  numerics:
    capital_step: 0.025
    inventory_nodes: 80
    productivity_nodes: 7
    horizon: 80
  krusell_smith:
    states: 7
    periods: 200
    burn_in: 20
    test_periods: 200
    inventory_nodes: 40
    tolerance: 1.0e-3
  zeta_values: [0.4]
  cases_with_risk: []
  scenarios:
    {I2: null, NI1: null, NI2: null, recalibrated: null, persistent: null, final_goods_shock: null, idiosyncratic: null}

lagged_investment:
  numerics:
    capital_nodes: 10
    investment_nodes: 16
    tolerance: 1.0e-4
  simulation:
    firms: 400
  panel:
    draws: 100
  estimation:
    starts: 1
    polishing_steps: 2
    derivative_panels: 1
    variants:
      all_parameters: {polishing_rounds: 1}
      no_flexible_capital: {polishing_rounds: 1}
      more_moments: null
      planted: {polishing_rounds: 1}
  scenarios: {literal: null, no_flexible_capital: null}

permanent_sales:
  numerics:
    planted_months: 5000
  regimes:
    starts: 3
  cointegration:
    alternatives: [0, 12, 24, 36, 54]
  var:
    draws: 200
  monte_carlo:
    repetitions: 300
    other_repetitions: 100
  specifications: {leads_and_lags: [12], draws: 50}

time_to_produce:
  numerics:
    degree: 2
  simulation:
    economies: 20
    quarters: 300
    burn_in: 150
  calibrations:
    section_c: {psi: [0.004, 0.1], beta: [0.998], sigma: [0.003], xi: [3.0]}
  sample:
    firms: 800
  likelihood:
    sampler: {starts: 1, proposal_draws: 150, chains: 2, warm_up: 30, draws: 150}
    comparison: {values: {h: [1, 2], d: [2]}, starts: 0, draws: 120, jobs: 1}
  scenarios: {estimated: {exhibits: false}}

frictions:
  numerics: {capital_step: 0.06, capital_nodes: 60, productivity_nodes: 7, productivity_density: 1.0, rate_nodes: 14, horizon: 60}
  simulation: {firms: 2000, years: 10}
  coarse: {capital_step: 0.12, capital_nodes: 30, productivity_density: 0.8}
  forecast_rules: {aggregate_nodes: 3, moment_nodes: 2, periods: 80, burn_in: 10, tolerance: 1.0e-3}
  experiments:
    alone: {wait: null, change: null, habit: null}
    together: {all_but_change: null, all_but_wait: null}
    numerics: {capital_step: 0.08, capital_nodes: 40, productivity_density: 0.8, horizon: 30}
    plant_numerics: {capital_nodes: 60, productivity_density: 3.0}
    simulation: {firms: 2000, years: 10}
  fit:
    costs: {resale_price: null}
    added: null
    firms: {bounds: {rho_x: null}}
    search: {steps: 2, numerics: {capital_step: 0.12, capital_nodes: 30, productivity_density: 0.8}}
    check:
      numerics: {capital_step: 0.06, capital_nodes: 60, productivity_density: 1.5}
      simulation: {firms: 1000, years: 8}
  likelihood:
    options: {horizon: 60}
    sampler: {starts: 1, proposal_draws: 150, chains: 1, warm_up: 30, draws: 150}
    comparison:
      variants:
        {no_fixed_cost: null, no_convex_cost: null, no_resale_loss: null, no_cost: null, wait: null, large_convex_cost: null,
         small_change_cost: null, medium_change_cost: null, medium_change_cost_and_no_habit: null, large_change_cost: null}
      draws: 120
  scenarios: {sunakawa: null, winberry: null, cooper_haltiwanger: null}

comparisons:
  firms:
    firms: 100
    plants: [1, 4, 16]
  aggregates:
    simulated_quarters: 5000
  var_experiment:
    repetitions: 40
    long_quarters: 10000
