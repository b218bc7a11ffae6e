"""The fixed points of the firms' Bellman equation and of their distribution, at steady-state inputs.

Both iterations have slow modes, at the rates beta and rho_x, that involve productivity alone. No choice
depends on those of the value, so they are summed in closed form at the end; those of the distribution
are absent, because it starts with the stationary distribution of productivity.
"""

import numpy as np

from capdyn.errors import SolverError
from capdyn.kernels.markov import stationary_distribution
from capdyn.studies.time_to_build.model.firm import BACKLOG, SEARCH, Firms, Policy
from capdyn.studies.time_to_build.model.grids import log_desired_capital

STEPS_PER_ROUND = 8  # Howard's method: orders are chosen anew, and convergence is tested, once a round
MAX_ROUNDS = 1000


def start_from_rough_guess(firms: Firms) -> None:
    """Value capital as if it were never adjusted, and put firms at their frictionless stock."""
    parameters, chain = firms.parameters, firms.grids.productivity
    flows, beta, q = firms.payoffs(firms.inputs), parameters.beta, firms.inputs["delivery"]
    lasting = np.eye(len(firms.x_term)) - beta * parameters.decay**parameters.theta * chain.transition
    value = firms.view(firms.value)
    value.free[:] = np.outer(np.linalg.solve(lasting, flows.revenue * firms.x_term), firms.k_theta)
    value.stocks[BACKLOG] = flows.backlog / (1 - beta * (1 - q) / parameters.gamma)
    value.stocks[SEARCH] = flows.search / (1 - beta * (1 - q))
    for _ in range(int(5 / q)):  # make waiting firms' values consistent with those of free firms
        today = firms.continuation(firms.value, flows, q, beta)
        today.free[:] = value.free
        firms.value = today.flat
    nodes = np.searchsorted(firms.k, np.exp(log_desired_capital(parameters, chain)))
    firms.view(firms.distribution).free[np.arange(len(nodes)), nodes] = stationary_distribution(
        chain.transition
    )


def solve_value(firms: Firms, tolerance: float) -> Policy:
    """Iterate on `firms.value` until a step changes it by a function of productivity alone."""
    beta, chain = firms.parameters.beta, firms.grids.productivity
    desired = np.exp(log_desired_capital(firms.parameters, chain))
    rows, anchors = np.arange(len(desired)), np.searchsorted(firms.k, desired)
    scale = firms.k + desired[:, None] + 1
    value = firms.value
    for _ in range(MAX_ROUNDS):
        improved, policy = firms.backward(value, firms.inputs)
        change = firms.view(improved - value)
        level = change.free[rows, anchors]
        error = (np.abs(change.free - level[:, None]) / scale).max()
        if error < tolerance:
            break
        value = improved
        for _ in range(STEPS_PER_ROUND - 1):
            value, _ = firms.follow(value, firms.inputs, policy.order)
    else:
        raise SolverError(
            f"The firms' value did not converge: its last change was {error:.2g}. "
            "Raise numerics.tolerance, or lower numerics.capital_step or xi_bar."
        )
    firms.value = value
    _add_level(firms, np.linalg.solve(np.eye(len(rows)) - beta * chain.transition, level))
    return policy


def _add_level(firms: Firms, level: np.ndarray) -> None:
    """Raise every free firm's value by `level[x]`, and waiting firms' by what that is worth to them."""
    q, value = firms.inputs["delivery"], firms.view(firms.value)
    expectation = firms.parameters.beta * firms.grids.productivity.transition
    delivered = np.zeros((len(value.waiting), len(level)))
    delivered[0] = q * expectation @ level
    one_more_wait = (1 - q) * np.kron(firms.grids.one_more_wait.T, expectation)
    waiting = np.linalg.solve(np.eye(delivered.size) - one_more_wait, delivered.ravel())
    value.free[:] += level[:, None]
    value.waiting[:] += waiting.reshape(*delivered.shape, 1)


def solve_distribution(firms: Firms, policy: Policy, tolerance: float) -> None:
    """Iterate on `firms.distribution` until neither mass nor capital moves."""
    weights = 1 + firms.k
    distribution = firms.distribution
    for _ in range(MAX_ROUNDS):
        for _ in range(STEPS_PER_ROUND):
            previous, distribution = distribution, firms.forward(distribution, policy, firms.inputs)
        free = firms.view(distribution).free
        error = (np.abs(free - firms.view(previous).free) @ weights).sum() / (free @ weights).sum()
        if error < tolerance:
            firms.distribution = distribution
            return
    raise SolverError(
        f"The distribution of firms did not converge: its last change was {error:.2g}. "
        "Raise numerics.tolerance, sigma_x or xi_bar."
    )
