# Bachmann and Ma (2016). The parameters are their Table 1 and section 3.2; docs/studies/lumpy_inventories.md has the model.
parameters:
  beta: 0.984                     # quarterly discount factor
  labor_disutility: 2.072         # A, the utility cost of an hour
  theta_m: 0.5245                 # elasticity of final goods to materials
  theta_n: 0.353                  # elasticity of final goods to labour
  theta_k: 0.25                   # elasticity of materials to capital
  theta_l: 0.5                    # elasticity of materials to labour
  rho_z: 0.95                     # persistence of aggregate log productivity
  sigma_z: 0.0167                 # s.d. of its innovation
  delta: 0.017                    # depreciation rate
  gamma: 1.004                    # gross growth rate
  storage_cost: 0.0128            # sigma, final goods paid to store a unit of materials for a quarter
  zeta_bar: 0.195                 # largest fixed cost of adjusting capital, in hours; 0 is frictionless
  epsilon_bar: 0.458              # largest fixed cost of ordering materials, in hours; 0 means no inventories
  shock_sector: intermediate      # the sector that aggregate productivity moves: intermediate or final
  rho_idiosyncratic: 0.95         # persistence of an intermediate firm's own log productivity
  sigma_idiosyncratic: 0.0        # s.d. of its innovation; 0 turns it off

numerics:
  capital_step: 0.004             # widest step in log capital; three times this with idiosyncratic shocks
  inventory_nodes: 300            # crowded towards an empty stock
  productivity_nodes: 15          # states of the Tauchen chain for a firm's own productivity
  productivity_width: 2.0         # its unconditional s.d. either side; the paper gives this only for z
  horizon: 200                    # quarters of the Jacobians, or more for slow dynamics; responses show half

krusell_smith:
  rule: rich                      # for capdyn solve: rich, or paper (equations 8 to 11); the workflow runs both
  responses: autoregression       # for capdyn solve: autoregression, or appendix (A.3); the workflow runs both
  states: 11                      # of the Tauchen chain for aggregate productivity; odd
  width: 2.0                      # its unconditional s.d. either side
  periods: 1000                   # of the simulation that fits the rules, and of Den Haan's test
  burn_in: 100                    # periods dropped from each simulation
  test_periods: 1900              # of the fresh simulation that gives the moments, and begins with that test
  moment_nodes: 3                 # Chebyshev nodes for each aggregate moment
  capital_step: 0.025             # the firms' grids under this method
  inventory_nodes: 80
  tolerance: 1.0e-5               # largest change in a log forecast at convergence

targets:                          # of the calibration in section 3
  hours: 0.33                     # fixed costs included
  material_share: 0.499           # value of materials used over final sales
  labor_share: 0.64               # wages over GDP
  storage_cost_share: 0.12        # a year's storage cost over the value of inventories
  inventory_sales_ratio: 0.8185   # value of closing inventories over a quarter's final sales
  spike_share: 0.18               # firms that invest over 20% of their capital in a year
  output_sd: 1.66                 # percent, HP-filtered

zeta_values: [0, 0.01, 0.025, 0.05, 0.1, 0.15, 0.25, 0.3, 0.4]   # zeta_bar in Figures 3 to 5, 7 and 8
# The rows of Table 4 that are also solved by the paper's method; the slower ones are final_goods_shock and idiosyncratic.
cases_with_risk: [persistent, less_curvature]

cycle:                            # the data row of Table 3
  start: 1960Q1
  end: 2006Q4
vintages: {}                      # pin an input to a file in data_dir, as in  gdp: macro/fred/GDPC1.csv

baseline: published
scenarios:
  published:
    description: Model I1, with lumpy capital and inventories.
  I2:
    description: Frictionless capital, with inventories.
    parameters: {zeta_bar: 0}
  NI1:
    description: Lumpy capital, without inventories.
    parameters: {epsilon_bar: 0}
  NI2:
    description: Frictionless capital, without inventories.
    parameters: {zeta_bar: 0, epsilon_bar: 0}
  recalibrated:
    description: Model I1 with the parameters that meet the targets exactly.
    estimates: published/calibration
  # The robustness checks, with the parameters of Table 7.
  persistent:
    description: A more persistent aggregate shock.
    side_by_side: false
    parameters:
      {rho_z: 0.98, sigma_z: 0.0173, labor_disutility: 2.07, theta_m: 0.524, storage_cost: 0.0125, epsilon_bar: 0.448}
  less_curvature:
    description: Returns to scale nearer one. Table 7 prints zeta_bar and epsilon_bar in each other's columns.
    side_by_side: false
    parameters:
      {theta_k: 0.256, theta_l: 0.64, labor_disutility: 2.08, theta_m: 0.524, theta_n: 0.282, sigma_z: 0.015,
       storage_cost: 0.0144, zeta_bar: 0.113, epsilon_bar: 0.2697}
  final_goods_shock:
    description: Aggregate productivity moves the final goods sector.
    side_by_side: false
    parameters:
      {shock_sector: final, sigma_z: 0.0088, labor_disutility: 2.07, storage_cost: 0.0129, zeta_bar: 0.19,
       epsilon_bar: 0.4672}
  idiosyncratic:
    description: Intermediate firms have persistent productivity shocks of their own.
    side_by_side: false
    parameters: {sigma_idiosyncratic: 0.022, theta_m: 0.524, zeta_bar: 0.136, epsilon_bar: 0.465}
sweeps: {}
