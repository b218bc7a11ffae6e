# One economy with every capital friction; docs/studies/frictions.md has the model.
# The parameters are those of Khan and Thomas (2008), whose only friction is the fixed cost.
parameters:
  periods_per_year: 1             # 1 is annual, 4 quarterly; every rate below is for one period
  beta: 0.97692                   # discount factor
  sigma: 1.0                      # inverse of the elasticity of intertemporal substitution
  psi: 2.4                        # disutility of work
  alpha: 0.25648                  # output elasticity of capital
  nu: 0.64                        # output elasticity of labour
  delta: 0.069                    # depreciation rate
  gamma: 1.016                    # gross growth rate
  rho_x: 0.85905                  # persistence of a plant's log productivity
  sigma_x: 0.022                  # s.d. of its innovation
  rho_z: 0.85905                  # persistence of aggregate log productivity
  sigma_z: 0.013961               # s.d. of its innovation
  rho_s: 0.0                      # persistence of a shock to investment_subsidy; only the likelihood has it
  sigma_s: 0.0                    # s.d. of its innovation
  rho_n: 0.0                      # persistence of a shock to log psi; only the likelihood has it
  sigma_n: 0.0                    # s.d. of its innovation
  fixed_cost: 0.00825             # of adjusting at all; with a uniform draw, its upper bound
  fixed_cost_in: hours            # hours, goods, or goods in proportion to capital or to profits before tax
  fixed_cost_draw: uniform        # uniform, drawn anew each period; or constant
  free_band: 0.011                # no fixed cost is due while |i| is at most this share of k
  convex_cost: 0.0                # times i^2 / (2 k)
  resale_price: 1.0               # of a unit of capital sold
  profit_tax: 0.0                 # on output less wages
  investment_subsidy: 0.0         # share of purchases that is refunded, and of sales that is paid back
  change_cost: 0.0                # times (i / k - last period's i / k)^2 k / 2; 0 is off
  delivery_probability: 1.0       # that an open order arrives in a period; 1 is off. Not with change_cost
  habit: 0.0                      # weight of last period's aggregate consumption in utility; 0 is off

numerics:
  capital_step: 0.02              # widest step in log capital
  capital_nodes: 200              # fewest capital nodes; a change cost halves them and doubles the step
  productivity_chain: normal      # normal (density weights), tauchen or rouwenhorst
  productivity_nodes: 15          # nodes of a tauchen or rouwenhorst chain; fewest nodes of a normal one
  productivity_density: 3.0       # nodes of a normal chain per s.d. of the innovation; a change cost halves it, to 0.8 at least
  productivity_width: 4.0         # unconditional s.d. either side
  waiting_nodes: 2                # waiting times at which the capital left by an open order is tracked
  rate_nodes: 28                  # of last period's investment rate, with a change cost
  horizon: 200                    # periods of the Jacobians and the responses
  tolerance: 1.0e-8               # of policies, the distribution and market clearing

simulation:
  firms: 20000                    # plants in the simulated panel
  years: 25                       # years kept
  burn_in_years: 10               # years dropped first

coarse:                           # the finest grids of krusell_smith and the likelihood, and of reiter if those above are large
  capital_step: 0.05
  capital_nodes: 70
  productivity_density: 1.0
  rate_nodes: 14

forecast_rules:                   # --method krusell_smith
  aggregate_nodes: 5              # of the Rouwenhorst chain of log z
  degree: 1                       # of the rules, a polynomial in log z and the log moments
  moment_nodes: 3                 # at which values are computed, for each moment
  periods: 600                    # simulated, for the rules and again to test them
  burn_in: 50                     # of those, dropped first
  tolerance: 1.0e-4               # the most that a refit may still move a log forecast

experiments:                      # in the baseline's economy, with its own frictions off; sizes are for annual periods
  alone:                          # null removes one
    fixed:                        # Khan and Thomas (2008)
      {fixed_cost: 0.00825, fixed_cost_in: hours, fixed_cost_draw: uniform, free_band: 0.011}
    convex: {convex_cost: 1.08}   # Gourio and Miao (2010)
    resale: {resale_price: 0.83}  # Meier (2016)
    wait:                         # Meier's 0.542 a quarter is a mean delay of 2.5 months; so is this a year
      {delivery_probability: 0.826}
    change:                       # Eberly, Rebelo and Vincent's loss to second order: 2 x 0.929 x 1.03^2 / 0.15
      {change_cost: 13.1}
    habit: {habit: 0.6}           # the mean of macro estimates in Havranek, Rusnak and Sokolova (2015)
  together:                       # a plant cannot have both a wait and a change cost
    three_costs: [fixed, convex, resale]
    all_but_change: [fixed, convex, resale, wait, habit]
    all_but_wait: [fixed, convex, resale, change, habit]
  volatility_rise: 1.0            # of sigma_x on impact, as a share of it: it doubles
  volatility_persistence: 0.5     # of that rise
  permanent_subsidy: 0.01         # added to investment_subsidy for ever
  temporary_subsidy: 0.01         # added for one period, in the period after a boom or a slump begins
  boom: 2.0                       # the innovation to log z that starts it, in s.d.; a slump is the opposite
  numerics:                       # replace those above; the chain is wide enough for the rise in volatility
    {capital_step: 0.04, capital_nodes: 100, productivity_chain: normal, productivity_density: 1.6,
     productivity_width: 5.0, rate_nodes: 24, horizon: 32, tolerance: 1.0e-7}
  plant_numerics:                 # replace those in turn for plants' rates, unless there is a change cost
    {capital_nodes: 200, productivity_density: 12.0, productivity_width: 4.0}
  change_numerics:                # and these, for the responses if there is one
    {capital_step: 0.08, capital_nodes: 40}
  simulation: {firms: 12000, years: 15, burn_in_years: 4}  # of each economy's plants

fit:                              # the costs, fitted to facts about investment rates; the rest is as under `parameters`
  parameters:                     # but for these. A cost that grows with the plant makes rates independent of prices
    {fixed_cost_in: capital}
  costs:                          # fitted together, and then with each left out. The weakest and strongest size searched
    fixed_cost: [0.0, 0.4]
    free_band: [0.011, 0.25]      # inaction jumps as the band passes its 1% threshold, so the search stays beyond that
    convex_cost: [0.0, 4.0]
    resale_price: [1.0, 0.7]
  added:                          # each needs a second state, so they are added one at a time; null removes one
    {delivery_probability: [0.999, 0.3], change_cost: [0.001, 2.0]}
  plants:
    source: Cooper and Haltiwanger (2006), about 7,000 large US plants from 1972 to 1988
    facts:                        # with their standard errors
      investment_rate_mean: [0.122, 0.0010]
      inaction_rate: [0.081, 0.0008]
      negative_rate: [0.104, 0.0009]
      positive_spikes: [0.186, 0.0012]
      negative_spikes: [0.018, 0.0004]
      persistence: [0.058, 0.003]
      productivity_correlation: [0.143, 0.003]
    matched:                      # not the last, which any error in their measure of the shock would lower
      [investment_rate_mean, inaction_rate, negative_rate, positive_spikes, negative_spikes, persistence]
    bounds: {sigma_x: [0.001, 0.2]} # of what is fitted beside the costs
  firms:                          # annual Compustat if it is at hand, or else a tidy panel
    columns: [investment_rate, inva, ikn]  # the first of these that a tidy panel has is i/k
    least_capital: 10.0           # of Compustat's gross plant, in millions; i/k is capx over last year's ppegt
    ceiling: 1.0                  # rates are clipped to lie between 0 and this, in the data and in the model
    matched: [investment_rate_mean, skewness, inaction_rate, positive_spikes, change_sd_1, change_sd_2, change_sd_3, change_sd_4]
    bounds: {sigma_x: [0.001, 0.3], rho_x: [0.95, 0.1], delta: [0.02, 0.25]}
  search:
    starts: 1                     # of the fit with all the costs; a job each
    steps: 6                      # at most, in one descent
    added_steps: 3                # the same with a second state, which takes several times as long
    rounds: 1                     # descents; each after the first looks for a lower minimum
    jobs: 1                       # that share the other cases; the results do not depend on it
    numerics:                     # replace those above
      {capital_step: 0.06, capital_nodes: 60, productivity_density: 1.5, productivity_width: 3.5, rate_nodes: 14, tolerance: 1.0e-4}
    simulation: {firms: 3000, years: 8, burn_in_years: 2}  # with a wait, or periods that are not years
  check:                          # every fact and distance that is reported comes from these
    numerics: {capital_step: 0.03, capital_nodes: 120, productivity_density: 4.0, rate_nodes: 20, tolerance: 1.0e-5}
    simulation: {firms: 20000, years: 15, burn_in_years: 3}
  planted:                        # in the sample that stands in for a panel of firms
    {sigma_x: 0.025, delta: 0.09, fixed_cost: 0.02, free_band: 0.1, convex_cost: 0.1}

likelihood:                       # the shocks and habit, on US aggregates; docs/estimation.md explains every key
  start: 1960Q1
  end: 2019Q4                     # null for the latest; 2020 is far outside a normal distribution
  frequency: annual
  year_is: last_quarter           # a year's mean would make growth autocorrelated, which passes for a friction
  observables:                    # growth in percent, less its mean: three shocks, and one error
    output:                       # the model has no government, housing or trade, so GDP gets the error
      series: GDPC1
      transform: growth
      error: {shape: lognormal, mean: 1.0, sd: 1.0}
      error_persistence: {shape: normal, mean: 0.0, sd: 0.5, lower: -0.99, upper: 0.99}
    consumption: {series: [PCNDx, PCESVx], transform: growth}  # nondurables and services
    investment: {series: PNFIx, transform: growth}             # private nonresidential fixed
    hours: {series: HOANBS, transform: growth}                 # nonfarm business
  priors:
    habit: {shape: beta, mean: 0.5, sd: 0.2}
    rho_z: {shape: beta, mean: 0.7, sd: 0.18}
    sigma_z: {shape: lognormal, mean: 0.015, sd: 0.015}
    rho_s: {shape: beta, mean: 0.7, sd: 0.18}
    sigma_s: {shape: lognormal, mean: 0.03, sd: 0.06}
    rho_n: {shape: beta, mean: 0.7, sd: 0.18}
    sigma_n: {shape: lognormal, mean: 0.015, sd: 0.015}
  options: {horizon: 120}         # replaces numerics.horizon; the responses end after three quarters of it
  models:
    main: {description: The costs are those fitted to plants., scenario: plants}
  sampler: {starts: 3, proposal_draws: 900, chains: 4, warm_up: 100, draws: 700}
  comparison:                     # marginal likelihoods; each variant holds these parameters and estimates the others anew
    variants:
      as_fitted: {}
      no_habit: {habit: 0.0}
      no_fixed_cost: {fixed_cost: 0.0}
      no_convex_cost: {convex_cost: 0.0}
      no_resale_loss: {resale_price: 1.0}
      no_cost: {fixed_cost: 0.0, convex_cost: 0.0, resale_price: 1.0}
      wait: {delivery_probability: 0.826}
      large_convex_cost: {convex_cost: 1.08}
      small_change_cost: {change_cost: 0.2}
      medium_change_cost: {change_cost: 2.0}
      medium_change_cost_and_no_habit: {change_cost: 2.0, habit: 0.0}
      large_change_cost: {change_cost: 13.1}
    starts: 0
    draws: 300
    jobs: 1
  planted: {}                     # the sample that stands in for the data has the priors' medians

vintages: {}                      # pin an input to a file in data_dir, as in  firms: firm/schaller_tobinq.csv

outside:                          # by scenario: results to check against, and the most that each may differ by, relatively
  khan_thomas:
    - source: An independent linear solution
      limit: 0.005
      values: {output_sd: 2.168, hours_sd/output_sd: 0.634, consumption_sd/output_sd: 0.440, investment_sd/output_sd: 3.497}
    - source: Khan and Thomas, Table IV
      limit: 0.05                 # the scorecard's allowance; theirs is a nonlinear simulation
      values: {output_sd: 2.264, hours_sd/output_sd: 0.639, consumption_sd/output_sd: 0.433, investment_sd/output_sd: 3.539}
    - source: Khan and Thomas, Table IV
      limit: 0.01
      values: {hours_output_corr: 0.956, consumption_output_corr: 0.900, investment_output_corr: 0.976}
  sunakawa:
    - {source: Sunakawa's Fortran, limit: 0.0002, values: {capital: 1.24195}}
    - {source: Sunakawa's Fortran, limit: 0.003, values: {investment_rate_mean: 0.1159}}
    - {source: An independent count of plants, limit: 0.02, values: {positive_spikes: 0.181, negative_spikes: 0.035}}
  winberry:
    - source: Two independent solutions
      limit: 0.005
      values: {output_sd: 2.089, hours_sd/output_sd: 0.596, consumption_sd/output_sd: 0.485, investment_sd/output_sd: 3.79}
    - source: Winberry's steady state
      limit: 0.01                 # rounding alone is up to 0.6%
      values: {output: 0.499, consumption: 0.412, investment: 0.086, capital: 1.015, wage: 0.961}
    - source: Winberry's cycle
      limit: 0.05                 # the independent solutions miss it by up to 4%, for no known reason
      values: {output_sd: 2.14, hours_sd/output_sd: 0.612, consumption_sd/output_sd: 0.467, investment_sd/output_sd: 3.89}
  cooper_haltiwanger:
    - source: Policy iteration on a grid   # python tests/frictions_grid_search.py prints these
      limit: 0.002
      values: {output: 0.5216, investment: 0.05893, capital: 0.8431, hours: 0.3060, wage: 1.091}
    - source: Policy iteration on a grid
      limit: 0.01
      values:
        {investment_rate_mean: 0.1372, investment_rate_sd: 0.4383, positive_spikes: 0.1360, negative_spikes: 0.03082,
         inaction_rate: 0.8331}
    - source: Their data on plants
      limit: null                 # facts that the model need not match: shown, not checked
      values:
        {investment_rate_mean: 0.122, inaction_rate: 0.081, negative_rate: 0.104, positive_spikes: 0.186,
         negative_spikes: 0.018, persistence: 0.058, productivity_correlation: 0.143}

baseline: khan_thomas
scenarios:
  khan_thomas:
    description: Khan and Thomas (2008), with a fine chain for plants' productivity.
  sunakawa:
    description: Khan and Thomas (2008) on the five Tauchen nodes of Sunakawa's Fortran solution.
    side_by_side: false
    numerics: {productivity_chain: tauchen, productivity_nodes: 5, productivity_width: 2.5758}
  winberry:
    description: Winberry (2018), as in the draft of 2016. Its psi is solved for hours of one third.
    parameters:
      {beta: 0.961, psi: 2.3253, alpha: 0.256, delta: 0.085, gamma: 1.0, rho_x: 0.859, rho_z: 0.859, sigma_z: 0.014,
       fixed_cost: 0.0083}
  cooper_haltiwanger:
    description: The costs and the profit process of Cooper and Haltiwanger (2006), with Khan and Thomas's household.
    caveat: Cooper and Haltiwanger's estimates are recalled, not checked against their paper.
    parameters:
      # Profit has an elasticity of 0.592 to capital, and a shock with persistence 0.885 and innovations of 0.30.
      # Both are scaled by 1 - nu to give alpha and sigma_x.
      {beta: 0.95, gamma: 1.0, alpha: 0.21312, rho_x: 0.885, sigma_x: 0.108, fixed_cost: 0.039, fixed_cost_in: capital,
       fixed_cost_draw: constant, free_band: 0.0, convex_cost: 0.049, resale_price: 0.975}
  plants:
    description: The costs and plants' shocks fitted to Cooper and Haltiwanger's facts, with Khan and Thomas's economy.
    estimates: empirics/costs_plants
    parameters: {fixed_cost_in: capital}
sweeps: {}
