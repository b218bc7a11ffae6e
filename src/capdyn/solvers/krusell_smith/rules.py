"""Forecast rules for the Krusell-Smith method, and Den Haan's (2010) test of them.

A rule gives the log of next period's moment, or of this period's price, as a sum of terms. Each term is
a function of the exogenous state times a product of powers of the centred log moments. That covers one
rule for all states (`pooled_terms`), one for each state (`terms_by_state`) and anything between.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from capdyn.errors import ConfigError

UNIDENTIFIED = 1e-8  # a refit leaves alone the directions whose singular values are smaller than this


class Term(NamedTuple):
    name: str
    by_state: np.ndarray
    moments: tuple[str, ...] = ()  # factors; a name given twice is squared


def check_states(states: np.ndarray, count: int) -> None:
    if states.ndim != 1 or states.dtype.kind not in "iu" or not ((states >= 0) & (states < count)).all():
        raise ConfigError(
            f"A path of states must hold their indices, from 0 to {count - 1}, not their values."
        )


def pooled_terms(moments: Sequence[str], shocks: Mapping[str, np.ndarray], degree: int = 1) -> list[Term]:
    """A complete polynomial in the log moments and in `shocks`, which hold a value for each state."""
    ones = np.ones(len(next(iter(shocks.values()))))
    return [
        Term(
            " x ".join(factors) or "constant",
            np.prod([ones, *(shocks[name] for name in factors if name in shocks)], axis=0),
            tuple(name for name in factors if name not in shocks),
        )
        for order in range(degree + 1)
        for factors in combinations_with_replacement([*moments, *shocks], order)
    ]


def terms_by_state(moments: Sequence[str], states: int) -> list[Term]:
    """A constant and a slope on each log moment, for each state."""
    return [
        Term(f"{factors[0] if factors else 'constant'} in state {state}", indicator, factors)
        for state, indicator in enumerate(np.eye(states))
        for factors in [(), *((name,) for name in moments)]
    ]


@dataclass(frozen=True)
class Rules:
    """`terms` and `coefficients` have an entry for each moment and each price.

    Arrays of forecasts have the moments in their first columns and the prices in the rest, all in logs.
    """

    moments: tuple[str, ...]
    prices: tuple[str, ...]
    centre: np.ndarray  # subtracted from the log moments in every term
    terms: Mapping[str, Sequence[Term]]
    coefficients: Mapping[str, np.ndarray]

    @classmethod
    def fit(
        cls,
        moments: Sequence[str],
        prices: Sequence[str],
        terms: Mapping[str, Sequence[Term]],
        states: np.ndarray,
        log_moments: np.ndarray,
        outcomes: np.ndarray,
    ) -> "Rules":
        """First rules, by least squares on a path such as that of a linear solution."""
        if set(terms) != {*moments, *prices}:
            raise ConfigError(f"The rules must be for {[*moments, *prices]}, not {list(terms)}.")
        states, log_moments, outcomes = np.asarray(states), np.asarray(log_moments), np.asarray(outcomes)
        for label, array, width in [
            ("log_moments", log_moments, len(moments)),
            ("outcomes", outcomes, len(terms)),
        ]:
            if array.shape != (len(states), width) or not np.isfinite(array).all():
                raise ConfigError(
                    f"`{label}` must be {len(states)} dates by {width} finite numbers; "
                    f"its shape is {array.shape}."
                )
        for term in (term for each in terms.values() for term in each):
            if strangers := set(term.moments) - set(moments):
                raise ConfigError(
                    f"The term '{term.name}' uses {sorted(strangers)}, not among {list(moments)}."
                )
            check_states(states, len(term.by_state))
        zeros = {name: np.zeros(len(terms[name])) for name in (*moments, *prices)}
        blank = cls(tuple(moments), tuple(prices), log_moments.mean(axis=0), terms, zeros)
        return blank.refit(states, log_moments, outcomes)

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.moments, *self.prices)

    @property
    def vector(self) -> np.ndarray:
        return np.concatenate([self.coefficients[name] for name in self.names])

    def with_vector(self, vector: np.ndarray) -> "Rules":
        ends = np.cumsum([len(self.terms[name]) for name in self.names])[:-1]
        return replace(self, coefficients=dict(zip(self.names, np.split(vector, ends), strict=True)))

    def design(self, name: str, states: np.ndarray, log_moments: np.ndarray) -> np.ndarray:
        centred = log_moments - self.centre
        return np.column_stack(
            [
                term.by_state[states] * centred[:, list(map(self.moments.index, term.moments))].prod(axis=1)
                for term in self.terms[name]
            ]
        )

    def forecast(self, states: np.ndarray | int, log_moments: np.ndarray) -> np.ndarray:
        """At one state and one vector of log moments, or at a row of each."""
        powers, table = self._table
        monomials = ((log_moments - self.centre)[..., None, :] ** powers).prod(axis=-1)
        return (table[states] @ monomials[..., None])[..., 0]

    def refit(self, states: np.ndarray, log_moments: np.ndarray, outcomes: np.ndarray) -> "Rules":
        """Least squares. What the path does not identify, such as a state it never visits, is kept."""
        errors, coefficients = outcomes - self.forecast(states, log_moments), {}
        for name, error in zip(self.names, errors.T, strict=True):
            design = self.design(name, states, log_moments)
            norms = np.linalg.norm(design, axis=0)
            norms[norms == 0] = 1
            change = np.linalg.lstsq(design / norms, error, rcond=UNIDENTIFIED)[0] / norms
            coefficients[name] = self.coefficients[name] + change
        return replace(self, coefficients=coefficients)

    def recast(self, terms: Mapping[str, Sequence[Term]], log_moments: np.ndarray) -> "Rules":
        """The nearest rules with other terms, over every state at each row of `log_moments`."""
        count = len(self._table[1])
        states, points = np.repeat(np.arange(count), len(log_moments)), np.tile(log_moments, (count, 1))
        return Rules.fit(self.moments, self.prices, terms, states, points, self.forecast(states, points))

    def r_squared(
        self, states: np.ndarray, log_moments: np.ndarray, outcomes: np.ndarray
    ) -> dict[str, float]:
        errors = outcomes - self.forecast(states, log_moments)
        return dict(zip(self.names, 1 - (errors**2).mean(axis=0) / outcomes.var(axis=0), strict=True))

    def unaided_path(self, states: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Log moments and prices at each date from the rules alone, never corrected by a simulation."""
        path, moments = np.empty((len(states), len(self.names))), start
        for date, state in enumerate(states):
            forecast = self.forecast(state, moments)
            path[date] = np.concatenate([moments, forecast[len(start) :]])
            moments = forecast[: len(start)]
        return path

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """The powers of each monomial, and its coefficient by state and rule."""
        every = [term for name in self.names for term in self.terms[name]]
        monomials = list(dict.fromkeys(term.moments for term in every))
        table = np.zeros((len(every[0].by_state), len(self.names), len(monomials)))
        for row, name in enumerate(self.names):
            for term, coefficient in zip(self.terms[name], self.coefficients[name], strict=True):
                table[:, row, monomials.index(term.moments)] += coefficient * term.by_state
        return np.array([[factors.count(name) for name in self.moments] for factors in monomials]), table


class DenHaan(NamedTuple):
    """Log paths, and their absolute gaps after the burn-in, for each moment and price."""

    simulated: dict[str, np.ndarray]
    predicted: dict[str, np.ndarray]
    maximum: dict[str, float]
    mean: dict[str, float]


def den_haan(
    rules: Rules, states: np.ndarray, log_moments: np.ndarray, log_prices: np.ndarray, burn_in: int
) -> DenHaan:
    """Compare a simulation, best on fresh shocks, with the rules iterated from its first moments."""
    if not 0 <= burn_in < len(states):
        raise ConfigError(f"A burn-in of {burn_in} leaves none of the {len(states)} periods.")
    simulated = np.column_stack([log_moments[: len(states)], log_prices[: len(states)]])
    predicted = rules.unaided_path(states, log_moments[0])
    gaps = np.abs(simulated - predicted)[burn_in:]
    parts = (simulated.T, predicted.T, gaps.max(axis=0).tolist(), gaps.mean(axis=0).tolist())
    return DenHaan(*(dict(zip(rules.names, part, strict=True)) for part in parts))
