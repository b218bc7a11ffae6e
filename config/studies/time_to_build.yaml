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
  productivity_density: 2.0       # nodes of a normal chain per s.d. of the innovation
  productivity_width: 4.0         # unconditional s.d. either side (Khan-Thomas: tauchen, 5 nodes, width 2)
  waiting_nodes: 2                # waiting times at which the capital left by an open order is tracked
  horizon: 200                    # periods of the Jacobians and the responses
  tolerance: 1.0e-8               # of policies, the distribution and market clearing

simulation:
  firms: 20000                    # firms in the simulated panel
  years: 25                       # years kept
  burn_in_years: 10               # years dropped first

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

paper_vintage: 2016-12            # score the VAR on macro files that end by this month, if any; null: the newest
vintages: {}                      # pin an input to a file in data_dir, as in  gdp: macro/fred/GDPC1.csv

baseline: published
scenarios:
  published:
    description: The parameters of Table I.
  estimated:
    description: Table I, with the matching process estimated from all the data at hand.
    estimates: empirics/matching_process
sweeps: {}
