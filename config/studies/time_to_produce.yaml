# Chen (2015), internet appendix; docs/studies/time_to_produce.md has the model.
# Only h and d are the paper's. The main paper's calibration is not available to us, so every other parameter
# is ASSUMED. rho, psi, xi, omega, eta and tau were fitted to the wording of section D and to W/Y = 0.6.
parameters:
  h: 2                            # time to build, 0 to 4 quarters
  d: 2                            # time to produce, 0 to 4 quarters
  alpha: 0.36                     # share of capital and inventories in output
  delta: 0.025                    # depreciation rate
  beta: 0.99                      # discount factor
  gamma: 5.0                      # relative risk aversion
  psi: 0.1                        # elasticity of intertemporal substitution
  rho: 0.98                       # persistence of log productivity
  sigma: 0.01                     # s.d. of its innovation
  xi: 3.0                         # elasticity of the investment rate to q; null for no adjustment cost
  omega: 0.2                      # weight of inventories beside capital; 0 removes inventories
  eta: 0.21                       # scale of the holding cost
  tau: 1.25                       # its curvature, at least 1
  build_weights: null             # w_0 to w_h, the shares of a project paid each quarter; null for equal
  use_weights: null               # u_0 to u_d, the shares of depreciation on each lag of capital; null for equal

numerics:
  degree: null                    # of the projection (the paper's is 2); null: the highest of 2 to 5 that fits
  max_unknowns: 4500              # in this many coefficients; the main model then gets degree 4
  box: rotated                    # along the simulated states' principal axes; or upright, as in the paper
  box_width: 3.5                  # s.d. either side, for the inner box
  tolerance: 1.0e-10              # of the Galerkin conditions
  horizon: 40                     # quarters of responses, impact included

simulation:                       # for moments and Euler errors; at most 1.5 million quarters in all
  economies: 50                   # independent runs
  quarters: 2000                  # kept from each
  burn_in: 400                    # dropped first

exhibits: true                    # false, in a scenario, only solves it; the baseline always has its exhibits

targets:                          # of the scenario `ours`: the US, 1960 to 2002
  output_growth_sd: 0.875         # % a quarter; real GDP (FRED-QD GDPC1)
  consumption_growth_sd: 0.446    # % a quarter; nondurables and services (PCNDx + PCESVx)
  risk_free_mean: 2.07            # % a year; the 3-month bill less next quarter's inflation (TB3MS, PCECTPI)
  sharpe_ratio: 0.32              # a year; the market's monthly excess return (Capm in R's Ecdat package)

panel:
  start: 1984Q1                   # no price or account from outside this span is used, for leads and lags either
  end: 2012Q4
  reporting_lag: 1                # quarters from a fiscal quarter's end until its accounts are matched to prices
  missing_delisting_return: null  # for delistings for poor performance in legacy CRSP; -0.3 is common

regression:
  common_sample: false            # true fits all columns on the rows that column (4) can use
  winsorise: 0.0                  # share of each regressor clipped in each tail, by quarter; the paper names none
  min_firms: 30                   # a quarter with fewer is left out and reported
  newey_west_lags: 4
  critical_t: 2.5                 # for reading delays; fitted, so that the printed Panel A gives the paper's reading

sample:                           # stands in for CRSP and Compustat when they are absent
  firms: 3000                     # 44000 gives a full-size extract; at most 60000
  h: 1                            # the planted delays; unlike the paper's, so that the two are not confused
  d: 3
  crsp_layout: legacy             # or ciz
  extra_columns: 3                # unneeded columns in each file

likelihood:                       # estimation on US aggregates; docs/estimation.md explains every key
  start: 1960Q1                   # inventories begin in 1967, and are a gap until then
  end: 2019Q4                     # null for the latest; 2020 is far outside a normal distribution
  observables:                    # growth in percent, less its mean. One shock, so the other three have AR(1) errors
    output: {series: GDPC1, transform: growth}
    consumption:                  # nondurables and services
      series: [PCNDx, PCESVx]
      transform: growth
      error: {shape: lognormal, mean: 0.5, sd: 0.5}
      error_persistence: {shape: normal, mean: 0.0, sd: 0.5, lower: -0.99, upper: 0.99}
    investment:                   # private nonresidential fixed
      series: PNFIx
      transform: growth
      error: {shape: lognormal, mean: 1.5, sd: 1.5}
      error_persistence: {shape: normal, mean: 0.0, sd: 0.5, lower: -0.99, upper: 0.99}
    inventories:                  # manufacturing and trade
      series: INVCQRMTSPL
      transform: growth
      error: {shape: lognormal, mean: 0.5, sd: 0.5}
      error_persistence: {shape: normal, mean: 0.0, sd: 0.5, lower: -0.99, upper: 0.99}
  priors:                         # wide, and not centred on the values that were fitted to section D
    rho: {shape: beta, mean: 0.9, sd: 0.07}
    sigma: {shape: lognormal, mean: 0.01, sd: 0.01, upper: 0.5}
    psi: {shape: lognormal, mean: 0.75, sd: 0.75, upper: 100}
    xi: {shape: lognormal, mean: 5.0, sd: 8.0}
    omega: {shape: beta, mean: 0.15, sd: 0.1, lower: 0.02}  # below 0.017 the holding cost would be negative
    tau: {shape: gamma, mean: 2.0, sd: 1.0, lower: 1, upper: 20}
  options:
    inventory_ratio: 0.6          # quarters of output; eta follows from it, unless eta is estimated or held
  models:                         # each is estimated; add one such as  quick_build: {parameters: {h: 1}}
    main: {description: "The paper's delays."}
  sampler:
    starts: 8                     # searches for the mode; the posterior has two peaks
    proposal_draws: 1200          # spent on fitting the chains' proposal
    chains: 4                     # a job each
    warm_up: 100                  # steps of each chain that are dropped
    draws: 1500                   # and kept
  comparison:                     # marginal likelihoods of every combination of these values
    values: {h: [0, 1, 2, 3, 4], d: [0, 1, 2, 3, 4]}
    starts: 1                     # random searches for further peaks, in each; what one finds, all then try
    draws: 500                    # half fit the proposal, and half weigh it
    jobs: 2                       # that share the combinations; the results do not depend on it
  planted: {h: 1, d: 3}           # in the sample that stands in for the data; the rest are the priors' medians

calibrations:                     # the paper's is not available, so every combination of these values is tried
  section_c: {psi: [0.004, 0.1, 1.5], beta: [0.99, 0.998], sigma: [0.003, 0.01], xi: [3.0, 20.0]}
  section_d: {rho: [0.95, 0.98, 0.99], psi: [0.05, 0.1, 0.5, 1.5], xi: [1.0, 2.0, 3.0, 6.0], omega: [0.1, 0.2]}

vintages: {}                      # pin an input to a file in data_dir, as in  stocks: wrds/msf.csv

baseline: assumed
scenarios:
  assumed:
    description: The paper's main model, on an assumed calibration that prices almost no risk.
  ours:
    description: The main model with sigma, rho, beta and gamma calibrated to US volatilities and returns.
    caveat: "Ours, not the paper's: sigma, rho, beta and gamma start from a calibration to US moments."
    estimates: empirics/calibration
  estimated:
    description: The main model at the mode of its posterior on US aggregates.
    caveat: "Ours, not the paper's: rho, sigma, psi, xi, omega, eta and tau start from our estimates."
    estimates: likelihood/estimates_main
sweeps: {}
