# Ours, not the papers': the five studies side by side. docs/comparisons.md has the methods.
# Each model is its study's baseline, and the VAR's and the regimes' own settings are those of their studies.
enabled: true                     # it also needs all five studies to be loaded

firms:
  firms: 600                      # simulated firms of the largest size; smaller sizes have up to eight times as many
  years: 23                       # kept, as in Eberly, Rebelo and Vincent, whose model brings its own panel
  burn_in_years: 10               # dropped first, under time to build
  plants: [1, 2, 4, 8, 16, 32, 64]   # pooled into one firm

aggregates:
  start: 1960Q1                   # the data's sample
  end: 2019Q4
  smoothing: 1600                 # HP filter, on data and models alike
  lags: 4                         # of investment and TFP, in the local projections
  horizon: 17                     # quarters of responses, impact included; variance ratios go to one fewer
  simulated_quarters: 40000       # of each model

var_experiment:
  quarters: 188                   # in each sample, as in Meier's 1968Q1 to 2014Q4
  repetitions: 500
  long_quarters: 100000           # the one long sample
  noise: 0.25                     # s.d. of measurement error, over that of the variable's one-quarter surprise
  other_noise: [0.05, 1.0]        # also tried in the long sample

pandemic:                         # every estimate is shown with and without these months, and their quarters
  start: 2020-03
  end: 2020-12

delay_quarters: 12                # the model accounts for this many, from the pandemic's first: 2020 to 2022

vintages: {}                      # pin an input to a file in data_dir, as in  gdp: macro/fred/GDPC1.csv
