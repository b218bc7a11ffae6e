# Eberly, Rebelo and Vincent. The parameters are their Table 3; docs/studies/lagged_investment.md has the model.
parameters:
  xi: 0.929                       # cost of changing the growth of investment
  fixed_cost: 86.22               # operating cost a year; lowers Q and cash flow, and changes no decision
  beta: 0.9484                    # discount factor
  regime_gap: 0.0915              # the regimes' middle shocks are one minus and one plus this
  spread_low: 0.274               # distance between the shocks of the low regime
  spread_high: 0.5875             # the same in the high regime
  switch_middle: 0.0323           # probability of changing regime from a regime's middle state
  switch_edge: 0.0744             # the same from the low regime's best state, or the high regime's worst
  rho: 0.5595                     # persistence of the shock within a regime
  omega: 0.0701                   # revenue elasticity of flexible capital
  delta: 0.12                     # depreciation rate
  gamma: 1.03                     # gross growth rate
  # Three readings FITTED to Table 1. The scenario `literal` follows the text instead.
  capital_exponent: 0.8           # alpha / (1 - omega); the text's alpha + omega = 0.8 gives 0.785
  investment_floor: 0.33          # least investment, as a share of the steady state's; the text has none
  q_definition: next_capital      # v / (gamma k'); or the whole value over closing_capital (6.1) or opening_capital (footnote 8)

numerics:
  capital_nodes: 12               # fewest nodes in log capital
  investment_nodes: 20            # fewest nodes in log lagged investment
  capital_step: 0.22              # widest steps; nodes are added where the range is wide
  investment_step: 0.15
  lowest_investment: 0.002        # stands in for any lower floor, since the grid is in logs
  tolerance: 1.0e-5               # of the value function, relative to capital

simulation:
  firms: 1940                     # ten times the paper's firms
  years: 23                       # years kept
  burn_in: 60                     # fewest years dropped first; more if firms adjust slowly

panel:
  start: null                     # null for both: 1981-2003 if the data cover that, else their last 23 years
  end: null
  split: null                     # last year of the first subsample; null: the middle year
  balance: present                # firms with a record in every year; or complete (no row filtered), or none
  largest_share: 0.25             # of those firms, by capital in the first year
  draws: 1000                     # bootstrap repetitions
  max_instrument_lag: null        # oldest level of I/K that Arellano-Bond uses; null: all

# Where the paper contradicts itself, the default follows its appendix and the other value its section 2.
wrds:
  industry_digits: 2              # of the SIC code that sets the depreciation rate; or 4
  cash_flow: operating            # net operating cash flow; or income (before extraordinary items, plus depreciation)
  q_numerator: net_of_inventories # equity + preferred + debt - inventories; or equity_and_debt
  mergers: acquired               # drop firms that were taken over; or acquirers, or both, or none
  capital_timing: closing         # K includes this year's investment; or opening, as in the model
  book_capital: gross             # starts the capital recursion (item 187); or net
  accumulation_tolerance: 0.01    # of closing book capital, in the accumulation check; the paper gives none
  corporate_investment: null      # non-residential, $ million in the first year; for one figure of section 2

tidy:
  columns: {}                     # your names for investment_rate, q, cash_flow_rate and capital, as in  q: tobin
  q_timing: null                  # opening, or closing to lag it a year; null: closing for Hall and Hall only

# Ours, and not scored: the same regressions on accounts filed with the SEC, if the data folder has any (docs/sec.md).
sec:
  start: 2010                     # first fiscal year
  end: null                       # null: the latest
  restated: true                  # each figure as last filed; false: as first filed
  capital: ppe                    # net plant and equipment at the start of the year; or assets
  least_capital: 10               # $ million; the ratios of shell companies mean nothing
  highest_rate: 1                 # rows with I/K at or above this are left out
  financial_firms: false          # SIC 6000-6999, where the industry is known
  largest_share: 0.25             # of firms, by capital in their first year

estimation:
  targets: auto                   # panel, or printed (Table 1); auto: your own panel if there is one
  weights: optimal                # inverse of the bootstrap covariance; or diagonal
  starts: 3                       # searches for each variant, each a job
  annealing_steps: 0              # the paper's method, run first; one evaluation of the model each
  polishing_steps: 12             # least squares: at most so many in a descent, of about 14 evaluations each
  derivative_step: 0.02           # as a share of each parameter's range
  derivative_panels: 4            # standard errors use a panel this many times as large
  bounds:
    xi: [0.1, 6.0]
    fixed_cost: [0, 200]
    beta: [0.92, 0.965]
    regime_gap: [0, 0.25]
    spread_low: [0.05, 0.6]
    spread_high: [0.1, 0.95]
    switch_middle: [0, 0.2]
    switch_edge: [0, 0.3]
    rho: [0.1, 0.85]
    omega: [0, 0.2]
  moments:                        # the ten that section 4 names; low and high are the two subsamples
    - cash_flow_rate_mean_low
    - cash_flow_rate_mean_high
    - cash_flow_rate_sd_low
    - cash_flow_rate_sd_high
    - cash_flow_rate_autocorr
    - investment_rate_sd
    - investment_rate_skewness
    - q_mean_low
    - q_mean_high
    - q_autocorr
  variants:                       # null removes any but the first two
    all_parameters: {}
    no_flexible_capital: {fixed: {omega: 0}}
    more_moments: {extra_moments: [investment_rate_autocorr, investment_rate_mean_low, investment_rate_mean_high, q_sd]}
    planted:                      # the targets come from the model at these values, with other random draws
      extra_moments: [investment_rate_autocorr]
      polishing_rounds: 12        # descents at most (others: 3); they stop at a criterion under 1
      planted: {xi: 0.6, fixed_cost: 60, beta: 0.953, regime_gap: 0.06, spread_low: 0.2, spread_high: 0.7,
                switch_middle: 0.02, switch_edge: 0.06, rho: 0.65, omega: 0.04}
  printed_firms: 194
  printed:                        # Table 1's data columns: value and standard error
    q_mean: [1.298, 0.106]
    q_mean_low: [0.950, 0.035]
    q_mean_high: [1.892, 0.164]
    q_sd: [0.625, 0.083]
    q_sd_low: [0.256, 0.023]
    q_sd_high: [0.589, 0.081]
    q_skewness: [0.577, 0.071]
    q_autocorr: [0.838, 0.012]
    investment_rate_mean: [0.150, 0.011]
    investment_rate_mean_low: [0.146, 0.012]
    investment_rate_mean_high: [0.161, 0.008]
    investment_rate_sd: [0.055, 0.003]
    investment_rate_sd_low: [0.050, 0.003]
    investment_rate_sd_high: [0.046, 0.003]
    investment_rate_skewness: [0.418, 0.060]
    investment_rate_autocorr: [0.600, 0.021]
    cash_flow_rate_mean: [0.169, 0.014]
    cash_flow_rate_mean_low: [0.155, 0.014]
    cash_flow_rate_mean_high: [0.199, 0.017]
    cash_flow_rate_sd: [0.078, 0.007]
    cash_flow_rate_sd_low: [0.046, 0.005]
    cash_flow_rate_sd_high: [0.089, 0.009]
    cash_flow_rate_skewness: [0.245, 0.054]
    cash_flow_rate_autocorr: [0.540, 0.034]

vintages: {}                      # pin an input to a file in data_dir, as in  firms: firm/my_panel.csv

baseline: published
scenarios:
  published:
    description: The parameters of Table 3, with the three fitted readings.
  literal:
    description: Table 3 as the text reads, with alpha + omega = 0.8, no investment floor and footnote 8's Q.
    parameters: {capital_exponent: 0.78492, investment_floor: 0, q_definition: opening_capital}
  no_flexible_capital:
    description: Section 4.1's variant, with omega = 0 and xi = 0.98.
    parameters: {omega: 0, xi: 0.98}
  estimated:
    description: All ten parameters estimated by simulated moments.
    estimates: empirics/estimates
sweeps: {}
