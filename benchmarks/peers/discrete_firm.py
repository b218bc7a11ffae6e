"""The lagged-investment firm as quantecon's DiscreteDP, in sparse state-action form.

A state is (shock, capital node, investment node) and an action is an investment node. Next year's capital
is split between its two neighbours, which is far more accurate than rounding it. Actions that leave the
capital grid are dropped.
"""

import numpy as np
from quantecon.markov import DiscreteDP
from scipy import sparse

from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.parameters import Parameters


def discretise(p: Parameters, capital: np.ndarray, investment: np.ndarray) -> DiscreteDP:
    transition, size = firm.shock_chain(p).transition, len(capital) * len(investment)
    installed = investment * (1 - p.xi * p.gamma**2 * (investment / investment[:, None] - 1) ** 2)
    following = (installed + (1 - p.delta) * capital[:, None, None]).reshape(size, -1) / p.gamma
    states, actions = np.nonzero((following >= capital[0]) & (following <= capital[-1]))
    position = np.interp(following[states, actions], capital, np.arange(len(capital)))
    below = np.minimum(position.astype(int), len(capital) - 2)
    weights = np.column_stack([below + 1 - position, position - below])
    columns = (below[:, None] + [0, 1]) * len(investment) + actions[:, None]
    starts = np.arange(0, weights.size + 1, 2)
    moves = sparse.csr_matrix((weights.ravel(), columns.ravel(), starts), shape=(len(states), size))
    profits = firm.profit(p, capital[states // len(investment)], firm.profitability(p)[:, None])
    return DiscreteDP(
        (profits - investment[actions]).ravel(),
        sparse.kron(sparse.csr_matrix(transition), moves, format="csr"),
        p.discount,
        (size * np.arange(firm.STATES)[:, None] + states).ravel(),
        np.tile(actions, firm.STATES),
    )


def best_actions(problem: DiscreteDP) -> np.ndarray:
    """At the library's default tolerance; a tighter one would not be seen beside the grid's error."""
    return problem.solve("modified_policy_iteration").sigma
