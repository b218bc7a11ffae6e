"""The Gaussian likelihood of some data under a first-order solution, and the shocks that they imply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capdyn.config.section import nearest
from capdyn.errors import ConfigError, DataError, caution
from capdyn.estimation import kalman, toeplitz
from capdyn.estimation.linear import Linear, MovingAverage, StateForm, changes, linear
from capdyn.estimation.observables import Measured, Observable, measure

BEFORE, ERROR = "before the sample", "measurement error"
_UNFINISHED = 0.02  # the most of an observable's variance that the last tenth of a moving average may hold
_MISFIT = 20  # times the model's root mean square; a wrong unit or a trend, not a poor model

Values = Mapping[str, float]


@dataclass(frozen=True)
class History:
    """What is expected given all the data, by period.

    Attributes
    ----------
    shocks : innovations, in standard deviations.
    variables : every variable of the model, as a deviation from its steady state.
    parts : for each variable, what each shock added to it, and what is left from before the sample.
    observed_parts : the same for each observable less its mean, with its measurement error (NaN in gaps).
    """

    shocks: pd.DataFrame
    variables: pd.DataFrame
    parts: dict[str, pd.DataFrame]
    observed_parts: dict[str, pd.DataFrame]


class Likelihood:
    """Data, with what they measure. A solution is anything that `linear` takes alone, or gives.

    Parameters
    ----------
    data
        A row for each period, in order and with none left out, and NaN in gaps.
    observables
        For each column to use, an `Observable`. By default each column is the variable of its name.
    presample
        So many first periods inform the predictions of the rest, but do not enter the sum.
    """

    def __init__(
        self, data: pd.DataFrame, observables: Mapping[str, Observable] | None = None, presample: int = 0
    ) -> None:
        data = pd.DataFrame(data)
        self.observables = dict(observables or dict.fromkeys(data.columns, Observable()))
        self.data, self.presample = _checked(data, self.observables), presample
        if not 0 <= presample < len(data):
            raise ConfigError(f"The presample must be from 0 to {len(data) - 1} periods, not {presample}.")
        self._array = np.ascontiguousarray(self.data.to_numpy())

    def __call__(self, solution: Any, values: Values | None = None) -> float:
        """The log likelihood. `values` holds the parameters that the observables name."""
        return float(self.by_period(solution, values)[self.presample :].sum())

    def by_period(self, solution: Any, values: Values | None = None) -> np.ndarray:
        """The log density of each period given those before it, the presample's included."""
        measured, gaps = self._measured(linear(solution), values)
        if isinstance(measured.solution, StateForm):
            return kalman.log_densities(measured.system(), gaps)
        return toeplitz.log_densities(_autocovariances(measured, len(gaps)), gaps)

    def history(self, solution: Any, values: Values | None = None) -> History:
        """The smoother, and the historical decomposition."""
        model, index = linear(solution), self.data.index
        measured, gaps = self._measured(model, values)
        shocks, responses, inherited = _smoothed(model, measured, gaps)
        # Row 0 is the period before the sample, from which the first growth rates start.
        parts = np.zeros((len(index) + 1, len(model.variables), len(model.shocks) + 1))
        parts[1:, :, :-1], parts[:, :, -1] = _convolve(responses, shocks), inherited
        seen = changes(parts[:, model.rows(measured.solution.variables)], measured.growth)[1:]
        seen = np.dstack([seen, gaps - seen.sum(axis=2)])

        def frames(names: Sequence[str], array: np.ndarray) -> dict[str, pd.DataFrame]:
            columns = [*model.shocks, BEFORE, ERROR][: array.shape[2]]
            return {name: pd.DataFrame(array[:, row], index, columns) for row, name in enumerate(names)}

        totals = dict(zip(model.variables, parts[1:].sum(axis=2).T, strict=True))
        return History(
            pd.DataFrame(shocks, index, list(model.shocks)),
            pd.DataFrame(totals, index),
            frames(model.variables, parts[1:]),
            frames(list(self.observables), seen),
        )

    def variance_shares(
        self, solution: Any, values: Values | None = None, horizon: int | None = None
    ) -> pd.DataFrame:
        """Each shock's and the error's share in each observable's variance, or in that of its forecast."""
        model = linear(solution)
        return _shares(self.variances(model, values, horizon), list(self.observables), [*model.shocks, ERROR])

    def variances(
        self, solution: Any, values: Values | None = None, horizon: int | None = None
    ) -> np.ndarray:
        """The parts behind `variance_shares`, as a plain array."""
        return _variances(measure(linear(solution), self.observables, values or {}), horizon)

    def cautions(self, solution: Any, values: Values | None = None) -> list[str]:
        """Warn of a moving average that is cut short, and of data on quite another scale than the model."""
        measured, gaps = self._measured(linear(solution), values)
        model, notes = measured.solution, []
        if isinstance(model, StateForm) and model.start is not None:
            return []
        variances = _variances(measured, None).sum(axis=1)
        ratios = np.sqrt(np.nanmean(gaps**2, axis=0) / variances)
        for name, ratio in zip(self.observables, ratios, strict=True):
            if not 1 / _MISFIT < ratio < _MISFIT:
                notes.append(
                    f"The data on '{name}' lie {ratio:.2g} times as far from the mean as the model expects. "
                    "Check their units, their mean and their trend."
                )
        if isinstance(model, MovingAverage) and len(model.weights) >= 20:
            late = changes(model.weights, measured.growth)[-(len(model.weights) // 10) :]
            shares = (late**2).sum(axis=(0, 2)) / variances
            if shares.max() > _UNFINISHED:
                notes.append(
                    f"The responses of '{list(self.observables)[shares.argmax()]}' have not died out after "
                    f"{len(model.weights)} periods, where the likelihood ends them. Use a longer horizon."
                )
        return [caution(note) for note in notes]

    def _measured(self, model: Linear, values: Values | None) -> tuple[Measured, np.ndarray]:
        measured = measure(model, self.observables, values or {})
        errors = sum(one.error != 0 for one in self.observables.values())
        if len(model.shocks) + errors < len(self.observables):
            raise ConfigError(
                f"{len(self.observables)} observables need as many shocks and measurement errors together, "
                f"and there are {len(model.shocks)} and {errors}. Add an error, or drop an observable."
            )
        gaps = self._array - measured.means
        if isinstance(model, StateForm) and model.start is not None:
            gaps[0, measured.growth] = np.nan  # `start` says nothing of the period before
        return measured, gaps


def variance_shares(solution: Any, horizon: int | None = None) -> pd.DataFrame:
    """Each shock's share in each variable's variance, or in that of its forecast `horizon` periods ahead."""
    model = linear(solution)
    parts = _shock_variances(model, np.zeros(len(model.variables), dtype=bool), horizon)
    return _shares(parts, model.variables, model.shocks)


def simulate(
    solution: Any,
    observables: Mapping[str, Observable],
    periods: int,
    seed: int,
    values: Values | None = None,
) -> pd.DataFrame:
    """Data from the model's stationary distribution."""
    measured, random = measure(linear(solution), observables, values or {}), np.random.default_rng(seed)
    model = measured.solution

    def normal(covariance: np.ndarray) -> np.ndarray:
        roots, vectors = np.linalg.eigh(covariance)  # the symmetric root does not depend on their signs
        return vectors @ (np.sqrt(roots.clip(0)) * (random.standard_normal(len(roots)) @ vectors))

    if isinstance(model, StateForm):
        state = normal(kalman.stationary_covariance(model.transition, model.impact))
        inherited = model.paths(state, periods + 2)[1:] @ model.loadings.T
        shocks = random.standard_normal((periods + 1, len(model.shocks)))
        levels = inherited + _convolve(model.responses(periods + 1), shocks).sum(axis=2)
        paths = changes(levels, measured.growth)[1:]
    else:
        shocks = random.standard_normal((periods + len(model.weights), len(model.shocks)))
        paths = _convolve(changes(model.weights, measured.growth), shocks).sum(axis=2)[-periods:]
    errors = measured.errors * random.standard_normal((periods + 1, len(observables)))
    errors[0] /= np.sqrt(1 - measured.persistence**2)
    for date in range(periods):
        errors[date + 1] += measured.persistence * errors[date]
    data = measured.means + paths + changes(errors, measured.differenced)[1:]
    return pd.DataFrame(data, columns=list(observables))


def _autocovariances(measured: Measured, lags: int) -> np.ndarray:
    assert isinstance(measured.solution, MovingAverage)
    covariances = toeplitz.autocovariances(changes(measured.solution.weights, measured.growth), lags)
    diagonal = np.arange(len(measured.growth))
    covariances[:, diagonal, diagonal] += measured.error_autocovariances(lags)
    return covariances


def _smoothed(model: Linear, measured: Measured, gaps: np.ndarray) -> tuple[np.ndarray, ...]:
    """The sample's shocks, the responses, and the variables without those shocks from a period earlier."""
    periods = len(gaps)
    if isinstance(model, StateForm):
        system, n = measured.system(), len(model.transition)
        weights = kalman.smoothed_weights(system, gaps)
        shocks, first = weights[:, :n] @ model.impact, (system.start @ weights[0])[:n]
        if model.start is None:
            before = system.start[:n] @ system.transition.T @ weights[0]
            states = model.paths(before, periods + 1)
        else:
            shocks[0], states = 0.0, np.vstack([np.full(n, np.nan), model.paths(first, periods)])
        return shocks, model.responses(periods), states @ model.loadings.T
    assert isinstance(measured.solution, MovingAverage)
    weights, length = toeplitz.smoothed_weights(_autocovariances(measured, periods), gaps), len(model.weights)
    backwards = np.vstack([weights[::-1], np.zeros((length, weights.shape[1]))])
    responses = changes(measured.solution.weights, measured.growth).swapaxes(1, 2)
    shocks = _convolve(responses, backwards).sum(axis=2)[::-1]
    earlier = np.vstack([shocks[:length], np.zeros_like(shocks[length:])])
    # A response whose growth has ended stays at its last level.
    lasting = np.isin(model.variables, np.array(measured.solution.variables)[measured.growth])
    paths = model.responses(periods + length)
    paths[length:, lasting] = model.weights[-1, lasting]
    return shocks[length:], paths[:periods], _convolve(paths, earlier).sum(axis=2)[length - 1 :]


def _convolve(responses: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """(periods, variables, shocks): each shock's part in each variable."""
    size = len(responses) + len(shocks)
    product = np.fft.rfft(responses, size, axis=0) * np.fft.rfft(shocks, size, axis=0)[:, None]
    return np.fft.irfft(product, size, axis=0)[: len(shocks)]


def _shock_variances(model: Linear, growth: np.ndarray, horizon: int | None) -> np.ndarray:
    if horizon is None:
        return model.variances(growth)
    if horizon < 1:
        raise ConfigError(f"A forecast's horizon is at least 1, the period of impact, not {horizon}.")
    paths = model.responses(horizon) if isinstance(model, StateForm) else model.weights[:horizon]
    return (changes(paths, growth) ** 2).sum(axis=0)


def _variances(measured: Measured, horizon: int | None) -> np.ndarray:
    parts = _shock_variances(measured.solution, measured.growth, horizon)
    if horizon is None:
        return np.column_stack([parts, measured.error_autocovariances(1)[0]])
    return np.column_stack([parts, (measured.error_responses(horizon) ** 2).sum(axis=0)])


def _shares(parts: np.ndarray, rows: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(parts, list(rows), list(columns))
    return frame.div(frame.sum(axis=1), axis=0)


def _checked(data: pd.DataFrame, observables: Mapping[str, Observable]) -> pd.DataFrame:
    if not observables or not data.columns.is_unique:
        raise DataError("The data need at least one column, and a different name for each.")
    for name, one in observables.items():
        if not isinstance(one, Observable):
            raise ConfigError(f"The observable '{name}' must be an Observable, not {one!r}.")
        if name not in data.columns:
            raise DataError(f"The data have no column '{name}'. {nearest(name, map(str, data.columns))}")
        if not pd.api.types.is_numeric_dtype(data[name]) or np.isinf(data[name].astype(float)).any():
            raise DataError(f"The data on '{name}' must be finite numbers, with NaN in gaps.")
        if data[name].isna().all():
            raise DataError(f"The data on '{name}' hold no observation.")
    index = data.index
    if isinstance(index, pd.PeriodIndex) or pd.api.types.is_integer_dtype(index):
        regular = (np.diff(index.asi8 if isinstance(index, pd.PeriodIndex) else index) == 1).all()
    elif isinstance(index, pd.DatetimeIndex) and len(index) > 2:
        steps = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
        regular = steps.min() > 0 and steps.max() < 1.5 * steps.min()
    else:
        regular = index.is_unique
    if not regular:
        raise DataError(
            "The data's periods must follow each other, with none left out. Keep a period without data as a "
            "row of NaN."
        )
    return data[list(observables)].astype(float)
