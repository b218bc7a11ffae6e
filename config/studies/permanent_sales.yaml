# Maccini, Moore and Schaller (2014). A period is a month; docs/studies/permanent_sales.md has the model.
parameters:
  theta1: 65.097                  # elasticity of production cost to output (Table 3)
  theta2: 64.354                  # elasticity of production cost to input costs
  delta1: 1.0                     # scale of stockout avoidance costs, a normalisation
  delta2: -0.676                  # their elasticity to the ratio of inventories to sales
  mean_rate: 0.001                # mean real rate, a month; set apart from the regimes' rates, as in Figure 3
  inventory_ratio: 0.468          # R_N, inventories over a month's sales
  output_ratio: 1.001             # R_Y, output over sales
  sales_growth: 0.00108           # mean growth of sales, a month
  average_cost: 0.734             # J, production cost per unit of output
  rate_low: -1.37                 # mean real rate in each regime, percent a year, equation (27)
  rate_middle: 1.77               # the same in the middle regime
  rate_high: 5.04                 # and in the high one
  p12: 0.02                       # chance of moving from the low regime (1) to the middle one (2), equation (26)
  p13: 0.0                        # from low to high
  p21: 0.02                       # from middle to low
  p23: 0.02                       # from middle to high
  p31: 0.0                        # from high to low
  p32: 0.05                       # from high to middle
  # The paper prints no standard deviations. They do not enter the decision rule.
  sigma_low: 1.70                 # s.d. of the real rate in each regime, percent a year: our fit for 1959-2004
  sigma_middle: 1.16              # the same in the middle regime
  sigma_high: 1.99                # and in the high one
  sigma_x: 0.015                  # s.d. of the growth of sales: deflated Census shipments, 1959-2004
  sigma_w: 0.0077                 # s.d. of the growth of input costs: FITTED to Table 7's first standard error
  admissible: true                # an estimate that breaks the model's assumptions sets this to false

numerics:
  horizon: 121                    # months of the responses that capdyn solve gives, impact included
  planted_months: 20000           # of the sample from which the accuracy table recovers known parameters

targets:                          # Table 2 as printed, from which Table 3's panel A is recomputed
  b_x: 0.250
  b_w: -0.753
  b_pi1: 0.098
  b_pi3: -0.028

sample:
  start: 1959-01
  end: 2004-08                    # null: to the latest month, on the newest vintage
  prefer_bea: true                # use BEA's monthly tables, from 1967, where the data folder has them
  proxy: manufacturing_and_trade  # otherwise, for Tables 1-2 and the VAR; or finished_goods, which start in 1992
  inflation: past                 # or future: whose three months the scenarios' real rate deducts. Both are scored

regimes:
  starts: 10                      # starting points of the likelihood search

cointegration:
  leads_and_lags: 48              # of Table 2 and the scenario `estimated`; fewer if BEA's or Census's series are too short
  alternatives: [0, 6, 12, 18, 24, 30, 36, 42, 48, 54]  # shown beside it
  long_run: autoregressive        # estimator of the residual's long-run variance; or bartlett
  long_run_lags: null             # null: 2 for the autoregression, Newey and West's rule for Bartlett's
  min_df: 20                      # a regression with fewer degrees of freedom is refused
  mapping: printed                # calibrate by (28)-(32); or long_run, which allows for regimes that end

var:
  lags: 6
  horizon: 121                    # months of responses, impact included
  draws: 2000                     # bootstrap repetitions, at most 20,000
  coverage: 0.9                   # of the bands

monte_carlo:
  repetitions: 10000              # at most 10 million
  other_repetitions: 1000         # of the experiments on bias and learning, whose size the paper does not give
  months: 548                     # in each sample of Tables 7 and 8 and of the bias experiment; at most 10,000
  leads_and_lags: 48              # the bias is measured at every length up to this

specifications:                   # every measure of inventories, price of materials, timing of inflation and vintage
  leads_and_lags: [6, 12, 24, 36] # with each of these, and with cointegration.leads_and_lags
  draws: 300                      # bootstrap repetitions of each VAR

paper_vintage: 2004-12            # for a sample that ends by this month, prefer files that do too; null: the newest
vintages: {}                      # pin an input to a file in data_dir, as in  prices: macro/fred/CPIAUCSL.csv

baseline: published
scenarios:
  published:
    description: The parameters of Table 3.
  estimated:
    description: Calibrated from the regimes and the cointegrating vector of the data at hand.
    estimates: empirics/calibration_main
  finished_goods:
    description: Calibrated in the same way on manufacturers' finished goods, which the Census has from 1992.
    estimates: empirics/calibration_finished_goods
sweeps: {}
