import pytest

from capdyn.studies.registry import default_settings
from capdyn.studies.time_to_build.model.dynamics import linear_responses
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state


@pytest.fixture(scope="session")
def defaults():
    return default_settings("time_to_build")


@pytest.fixture(scope="session")
def coarse(defaults):
    return defaults.numerics.replace(
        capital_step=0.08, capital_nodes=100, productivity_nodes=15, productivity_density=1.2, horizon=120
    )


@pytest.fixture(scope="session")
def unlike_the_paper(defaults):
    return defaults.parameters.replace(
        sigma=2.0, phi=0.6, eta=0.3, mu_m=0.6, rho_m=0.8, rho_x=0.9, sigma_x=0.05, rho_z=0.85, delta=0.035
    )


@pytest.fixture(scope="session")
def steady_state(unlike_the_paper, coarse):
    return solve_steady_state(unlike_the_paper, coarse.replace(capital_step=0.03, tolerance=1e-10))


@pytest.fixture(scope="session")
def dynamics(steady_state):
    return linear_responses(steady_state)


@pytest.fixture(scope="session")
def khan_thomas(defaults):
    parameters = defaults.parameters.replace(
        **{"periods_per_year": 1, "beta": 0.977, "delta": 0.069, "gamma": 1.0, "alpha": 0.256, "nu": 0.64},
        **{"mu_m": 1.0, "resale_price": 1.0, "xi_bar": 0.0083 / 2},
        **{"rho_x": 0.859, "sigma_x": 0.022, "rho_z": 0.859, "sigma_z": 0.014},
    )
    numerics = defaults.numerics.replace(
        productivity_chain="tauchen", productivity_nodes=5, productivity_width=2
    )
    return solve_steady_state(parameters, numerics)
