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
  var:
    draws: 200
