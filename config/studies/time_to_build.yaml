# Meier (2016). The parameters are his Table I; docs/studies/time_to_build.md has the model.
parameters:
  beta: 0.99                      # discount factor
  sigma: 1.0                      # inverse of the elasticity of intertemporal substitution
  psi: 2.4                        # disutility of work
  phi: 0.5                        # the engineer's bargaining weight
  eta: 0.5                        # elasticity of matches to engineers; has no effect at phi = 0.5
  mu_m: 0.542                     # mean matching efficiency, the delivery probability at phi = 0.5
  rho_m: 0.959                    # persistence of log matching efficiency
  sigma_m: 0.041                  # s.d. of its innovation
  alpha: 0.25                     # output elasticity of capital
  nu: 0.58                        # output elasticity of labour
  delta: 0.025                    # depreciation rate
  gamma: 1.004                    # gross growth rate
  rho_x: 0.97                     # persistence of a firm's log productivity
  sigma_x: 0.065                  # s.d. of its innovation
  rho_z: 0.95                     # persistence of aggregate log productivity
  sigma_z: 0.007                  # s.d. of its innovation
  xi_bar: 0.01                    # upper bound of the uniform search cost, in hours
  resale_price: 0.83              # price of a unit of capital sold
  periods_per_year: 4             # 4 is quarterly, 1 annual
  constant_fixed_cost: false      # true prices the fixed cost at the steady-state delivery probability (Figure 9)

numerics:
  capital_step: 0.03              # widest step in log capital; rounded so that idle firms fall by whole nodes
  capital_nodes: 300              # fewest capital nodes; the step shrinks if the range is narrow
  productivity_chain: normal      # normal (density weights), tauchen or rouwenhorst
  productivity_nodes: 41          # nodes of a tauchen or rouwenhorst chain; fewest nodes of a normal one
  productivity_density: 2.0       # nodes of a normal chain per s.d. of the innovation; up to doubled at high sigma_x
  productivity_width: 4.0         # unconditional s.d. either side (Khan-Thomas: tauchen, 5 nodes, width 2)
  waiting_nodes: 2                # waiting times at which the capital left by an open order is tracked
  horizon: 200                    # periods of the Jacobians and the responses
  tolerance: 1.0e-8               # of policies, the distribution and market clearing

simulation:
  firms: 20000                    # firms in the simulated panel
  years: 25                       # years kept
  burn_in_years: 10               # years dropped first

experiment:
  shock: matching                 # of `irf` and the cycle's moments: one more month; or productivity, one s.d.

collocation:                      # --method reiter
  capital_nodes: 60               # for capital and for an open order in the paper's collocation; else 3 x this for capital
  productivity_density: 1.0       # at most this, if the chain of `numerics` is normal; others are kept
  productivity_width: 3.0         # likewise
  exact_order_cost: true          # true is the other methods' firm; false the paper's collocation (Appendix B.1)

forecast_rules:                   # --method krusell_smith
  rules: paper                    # those of Appendix B.3; extended adds (log K)^2 and how well capital is allocated
  capital_step: 0.12              # replaces that of `numerics`
  capital_nodes: 80               # likewise
  productivity_density: 1.0       # at most this, if the chain of `numerics` is normal; others are kept
  productivity_width: 3.0         # likewise
  aggregate_chain: rouwenhorst    # of log m and of log z: rouwenhorst or tauchen
  aggregate_nodes: 3              # for each of them that has any variance: 3, 5 or 7
  aggregate_width: 2.0            # unconditional s.d. either side, of a tauchen chain
  moment_nodes: 2                 # at which values are computed, for each moment
  periods: 1000                   # simulated
  burn_in: 100                    # of those, dropped first
  tolerance: 1.0e-4               # the most that a refit may still move a log forecast

calibration:                      # targets of the scenario `recalibrated` (Section 5)
  hours: 0.333333                 # share of time worked; sets psi
  positive_spikes: 0.186          # share of annual investment rates above 20%; with the next, sets xi_bar
  negative_spikes: 0.015          # and below -20%; with the last, sets resale_price
  spike_tolerance: 0.0005         # the most that either share may miss
  months_to_build: 5.5            # mean backlog ratio; sets mu_m
  time_to_build_autocorr: 0.959   # of its log cycle, from one period to the next; sets rho_m
  time_to_build_sd: 0.1447        # of that cycle, as Table I implies; sets sigma_m

run_search: false                 # true adds the search below to every run and to the report
search:                           # for grids or parameters that give Figure 3: capdyn run time_to_build_search
  capital_nodes: [12, 16, 22, 30, 40]   # the paper's collocation, crossed with the next list and recalibrated
  productivity_nodes: [5, 7, 9, 15]     # of Tauchen chains
  productivity_width: 2.0         # unconditional s.d. either side
  spike_tolerance: 0.002          # the most that either share may miss on these grids
  simulation: {firms: 4000, years: 15, burn_in_years: 5}   # the panel behind their spike shares
  sigma_x: [0.05, 0.065, 0.085]   # crossed with the next list, by the linear method and not recalibrated
  resale_price: [0.7, 0.83, 0.85, 0.88, 0.92]   # 0.85 and 0.085 are here for their fit
  capital_step: 0.06              # for those
  productivity_density: 1.5       # likewise

backlog:
  measure: capital_goods          # Census M3 as in the paper; or durables: FRED-MD, with nothing assumed
  timing: opening                 # the backlog at the month's start, as in the paper; or closing
  join: rescale                   # scale the SIC ratio to meet NAICS in 1992; or as_is, or naics_only
  # These two are used only where Census's unfilled-orders file is absent.
  sic_first_backlog_months: 6     # ASSUMED backlog of January 1968, in months of shipments; 4 to 8 is plausible
  naics_first_backlog: 183470     # end of January 1992, $ million, recovered from the unadjusted series

cycle:
  start: 1968-01                  # the sample for correlations, moments and the historical decomposition
  end: 2015-12                    # the scenario `estimated` goes on to the latest month
  monthly_smoothing: 8100000      # HP filter of the monthly ratio
  quarterly_smoothing: 100000     # HP filter of quarterly series, in the data and the model

var:
  start: 1968Q1
  end: 2014Q4                     # null: as far as the data go
  lags: 4
  horizon: 21                     # quarters of responses, impact included
  draws: 2000                     # bootstrap repetitions
  coverage: 0.9                   # of the bands

robustness:
  early_end: 2007Q4               # the last quarter of the sample without the Great Recession
  monthly_lags: 12                # of the monthly VAR; the paper does not say
  elasticity_bound: 0.01          # largest move of another variable on impact, relative to time to build's

likelihood:                       # estimation on US aggregates; docs/estimation.md explains every key
  start: 1968Q2                   # the VAR's sample, in growth rates
  end: 2014Q4
  observables:                    # growth less its mean; two shocks and two AR(1) errors.
                                  # A series is backlog_ratio, an input of the VAR or a publisher's code
    time_to_build: {series: backlog_ratio, transform: growth}
    output: {series: gdp, transform: growth}
    consumption:                  # nondurables
      series: consumption
      transform: growth
      error: {shape: lognormal, mean: 0.5, sd: 0.5}
      error_persistence: {shape: normal, mean: 0.0, sd: 0.5, lower: -0.99, upper: 0.99}
    investment:                   # private nonresidential fixed
      series: investment
      transform: growth
      error: {shape: lognormal, mean: 1.5, sd: 1.5}
      error_persistence: {shape: normal, mean: 0.0, sd: 0.5, lower: -0.99, upper: 0.99}
  priors:                         # these leave the firms' Jacobians as they are; any other solves the firms at each draw
    rho_m: {shape: beta, mean: 0.95, sd: 0.04}
    sigma_m: {shape: lognormal, mean: 0.04, sd: 0.04}
    rho_z: {shape: beta, mean: 0.95, sd: 0.04}
    sigma_z: {shape: lognormal, mean: 0.007, sd: 0.007}
    sigma: {shape: lognormal, mean: 1.25, sd: 0.9, upper: 20}   # psi follows, so that the steady state stays
  models:
    main: {description: "The firms of Table I."}
    khan_thomas_exponents: {description: "The firms of our conjecture.", scenario: khan_thomas_exponents}
  sampler: {starts: 2, proposal_draws: 600, chains: 2, warm_up: 50, draws: 1600}
  comparison: {values: {}, starts: 1, draws: 500, jobs: 1}   # none; try  values: {resale_price: [0.7, 0.83, 0.92]}

paper_vintage: 2016-12            # score the VAR on macro files that end by this month, if any; null: the newest
vintages: {}                      # pin an input to a file in data_dir, as in  gdp: macro/fred/GDPC1.csv

baseline: published
scenarios:
  published:
    description: The parameters of Table I.
  khan_thomas_exponents:
    description: Table I, but with Khan and Thomas's (2008) exponents, which give the printed Figure 3.
    caveat: Our conjecture about the paper's code, chosen for its fit. The paper prints the exponents 0.25 and 0.58.
    parameters: {alpha: 0.256, nu: 0.64}
    numerics: {capital_step: 0.06}   # these firms' sizes span a far wider range
  estimated:
    description: Table I, with the matching process estimated from all the data at hand.
    estimates: empirics/matching_process
  recalibrated:
    description: Table I, with psi, xi_bar, the resale price and the matching process fitted to the paper's targets.
    estimates: empirics/calibration
  khan_thomas:
    description: Khan and Thomas (2008) as Terry (2017) solves it; annual, with immediate delivery and no resale loss.
    side_by_side: false
    parameters:
      {periods_per_year: 1, beta: 0.977, sigma: 1.0, psi: 2.4, alpha: 0.256, nu: 0.64, delta: 0.069, gamma: 1.0,
       rho_x: 0.859, sigma_x: 0.022, rho_z: 0.859, sigma_z: 0.014, mu_m: 1.0, sigma_m: 0.0, resale_price: 1.0,
       phi: 0.5, xi_bar: 0.00415}  # an order costs xi / phi, so up to 0.0083 hours
    experiment: {shock: productivity}
    numerics: {productivity_chain: tauchen, productivity_nodes: 5, productivity_width: 2.0}
    forecast_rules:
      {rules: extended, capital_step: 0.025, aggregate_chain: tauchen, aggregate_nodes: 5, moment_nodes: 4,
       periods: 2500, burn_in: 500, tolerance: 3.0e-5}
sweeps: {}
