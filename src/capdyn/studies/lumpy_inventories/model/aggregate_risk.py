"""The paper's own method (section 3.3 and Appendix A): Krusell-Smith on a chain for productivity.

The `paper` rules are equations 8 to 11: mean inventories follow their own lag, and mean capital and the
prices p and q follow mean capital. The `rich` rules are each quadratic in capital and productivity, and
linear in inventories, in the productivity that the chain leads firms to expect, and in `evenness`: the
capacity of the capital stock over what it would be in equal shares, which falls as firms put off investing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from capdyn.errors import ConfigError, caution
from capdyn.firms import AR1
from capdyn.firms.aggregate_risk import Risky, relative_gap
from capdyn.kernels.markov import MarkovChain, unconditional_sd
from capdyn.solvers.krusell_smith.equilibrium import KrusellSmith
from capdyn.solvers.krusell_smith.rules import DenHaan, Term, den_haan, pooled_terms
from capdyn.solvers.krusell_smith.simulation import History
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState, solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Numerics, Parameters

SETTLING_PERIODS = 100  # at mean productivity, before a response
APPENDIX_PATHS = 60
OUTLOOK_DISCOUNT = 0.8
WIDE_TIE = 4e-3


def _labelled(by_name: Mapping[str, Any]) -> dict[str, Any]:
    """As in the paper, the moment `inventories` is the opening stock."""
    return {name.removeprefix("opening_"): value for name, value in by_name.items()}


def rule_terms(
    rule: str, moments: Sequence[str], prices: Sequence[str], chain: MarkovChain
) -> dict[str, list[Term]]:
    shocks = {"productivity": chain.states}
    if rule == "rich":
        # Inventories move too closely with capital for squares and products of their own.
        terms = pooled_terms(["capital"], shocks, degree=2)
        terms += [Term(name, np.ones_like(chain.states), (name,)) for name in moments[1:]]
        # A bounded chain reverts faster at its ends, so what it leads firms to expect is not linear in z.
        outlook = np.linalg.solve(
            np.eye(len(chain.states)) - OUTLOOK_DISCOUNT * chain.transition, chain.states
        )
        terms.append(Term("expected productivity", (1 - OUTLOOK_DISCOUNT) * outlook))
        return dict.fromkeys((*moments, *prices), terms)
    return {
        name: pooled_terms([name if name in moments else "capital"], shocks) for name in (*moments, *prices)
    }


def spell_weights(chain: MarkovChain) -> np.ndarray:
    """Appendix A.3's weights on spells of 1, 2, ... periods one step above the mean."""
    above = len(chain.states) // 2 + 1
    weights = chain.transition[above, above:].sum() ** np.arange(APPENDIX_PATHS)
    return weights / weights.sum()


@dataclass(frozen=True)
class RiskyEconomy:
    """A Krusell-Smith solution, and what the paper measures with one."""

    state: SteadyState  # on the method's own grids
    settings: KrusellSmithSettings
    risky: Risky
    notes: tuple[str, ...] = ()

    @property
    def chain(self) -> MarkovChain:
        return self.risky.risk.chains["productivity"]

    @property
    def solution(self) -> KrusellSmith:
        return self.risky.solution

    @cached_property
    def fresh_states(self) -> np.ndarray:
        """Drawn apart from those that the rules were fitted on."""
        return self.risky.risk.draw(self.settings.test_periods, [self.risky.seed, 1])

    @cached_property
    def fresh_history(self) -> History:
        return self.risky.history(self.fresh_states)

    def simulated_series(self) -> pd.DataFrame:
        """Every aggregate in levels along the fresh draw, after the burn-in."""
        series = self.risky.levels(self.fresh_history).to_frame().iloc[self.settings.burn_in :]
        return series if self.state.holds_stocks else series.assign(inventories=0.0, inventory_investment=0.0)

    def den_haan(self) -> DenHaan:
        """Appendix A.2, over as many periods as the rules were fitted on."""
        history, states = self.fresh_history, self.fresh_states[: self.settings.periods]
        test = den_haan(
            self.risky.rules, states, history.log_moments, history.log_prices, self.settings.burn_in
        )
        return DenHaan._make(_labelled(part) for part in test._asdict().values())

    def coefficients(self) -> pd.DataFrame:
        """By rule (rows) and term, with R squared. The constant of a linear rule is for uncentred logs."""
        rules, rows = self.solution.rules, {}
        centre = dict(zip(rules.moments, rules.centre, strict=True))
        for name in rules.names:
            row = dict(zip((term.name for term in rules.terms[name]), rules.coefficients[name], strict=True))
            if self.settings.rule == "paper":
                row["constant"] -= sum(row.get(moment, 0.0) * mean for moment, mean in centre.items())
            rows[name] = _labelled(row) | {"r_squared": self.solution.r_squared[name]}
        return pd.DataFrame(_labelled(rows)).T

    def responses(self, periods: int) -> dynamics.Responses:
        """To one s.d. of productivity, which then follows its autoregression between the chain's states."""
        gaps = self.risky.response("productivity", periods=periods, start=self._at_rest)
        return dynamics.in_percent(gaps.changes, self.state, dynamics.log_productivity(self.state, periods))

    def appendix_responses(self, periods: int) -> dynamics.Responses:
        """Appendix A.3: one step up the chain, held for a geometric time, and rescaled to one s.d.

        Productivity fades faster than agents expect, so only the impact is an ordinary response.
        """
        middle = len(self.chain.states) // 2
        # Spells that outlast the periods shown are all alike.
        spells = np.bincount(np.minimum(np.arange(APPENDIX_PATHS), periods - 1), spell_weights(self.chain))
        calm, *paths = (
            self.risky.levels(self.risky.history(middle + (np.arange(periods) < length), self._at_rest))
            for length in range(len(spells) + 1)
        )
        mean = {name: spells @ np.array([path[name] for path in paths]) for name in calm}
        changes = relative_gap(
            mean, calm, self.state.parameters.sigma_z / np.expm1(self.chain.states[middle + 1])
        ).changes
        return dynamics.in_percent(changes, self.state, changes["productivity"])

    @cached_property
    def _at_rest(self) -> Any:
        return self.risky.history(np.full(SETTLING_PERIODS, len(self.chain.states) // 2)).distribution


def solve_with_risk(
    given: Parameters, numerics: Numerics, settings: KrusellSmithSettings, seed: int
) -> RiskyEconomy:
    """Solve for the forecast rules, starting from those that fit the linear solution."""
    if given.sigma_z < 1e-5:
        raise ConfigError("parameters.sigma_z: Krusell-Smith needs at least 1e-5; use the linear method.")
    coarse = numerics.replace(capital_step=settings.capital_step, inventory_nodes=settings.inventory_nodes)
    room = min(0.1 + 5 * unconditional_sd(given.rho_z, given.sigma_z), 3.0)
    state = solve_steady_state(given, coarse, room)
    if not given.epsilon_bar:
        return _solve(state, settings, seed)
    # Near indifference, a shock swings all firms from one size of order to the other, and no rule fits.
    wide = solve_steady_state(given, coarse, room, state.solved.to_arrays(), WIDE_TIE)
    stocks = [each.aggregates["inventories"] / each.aggregates["materials_used"] for each in (state, wide)]
    if abs(stocks[1] - stocks[0]) < 1e-3:
        return _solve(state, settings, seed)
    note = (
        f"At epsilon_bar = {given.epsilon_bar:g} final firms are all but indifferent between two sizes of "
        "order. Krusell-Smith divides them more evenly, which moves the steady state's inventories from "
        f"{stocks[0]:.3f} to {stocks[1]:.3f} periods of use. Compare with the method `transition`."
    )
    caution(note)
    return replace(_solve(wide, settings, seed), notes=(note,))


def _solve(state: SteadyState, settings: KrusellSmithSettings, seed: int) -> RiskyEconomy:
    given = state.parameters
    uneven = settings.rule == "rich" and state.aggregates["adjusting_share"] < 0.9
    moments = ["capital", *["opening_inventories"] * state.holds_stocks, *["evenness"] * uneven]
    risky = state.solved.krusell_smith(
        {"productivity": AR1(given.rho_z, given.sigma_z, settings.states, "tauchen", settings.width)},
        moments=moments,
        terms=lambda risk, _: rule_terms(
            settings.rule, moments, state.solved.unknowns, risk.chains["productivity"]
        ),
        periods=settings.periods,
        burn_in=settings.burn_in,
        nodes=settings.moment_nodes,
        tolerance=settings.tolerance * min(1.0, 100 * given.sigma_z),
        clearing_tolerance=1e-8,
        seed=seed,
    )
    return RiskyEconomy(SteadyState(given, state.numerics, risky.economy), settings, risky)
