"""The error-correction regression behind Johansen's test, for the data or a stack of bootstrap samples."""

from typing import NamedTuple

import numpy as np

from capdyn.econometrics.estimate import CONSTANT
from capdyn.econometrics.frames import complete_rows
from capdyn.econometrics.least_squares import fit
from capdyn.econometrics.sample import shifted
from capdyn.errors import DataError

# The terms inside the cointegrating relations, and the free ones.
CASES: dict[str, tuple[list[str], list[str]]] = {
    "none": ([], []),
    "restricted_constant": ([CONSTANT], []),
    "constant": ([], [CONSTANT]),
    "restricted_trend": (["trend"], [CONSTANT]),
    "trend": ([], [CONSTANT, "trend"]),
}
_MOST_LAGS, _PERIODS_A_COEFFICIENT = 12, 6
_DRAWS_AT_ONCE = 100


class Equations(NamedTuple):
    """The regression's three blocks, for the periods `used`; `others` ends with the longest lag."""

    changes: np.ndarray
    lagged: np.ndarray
    others: np.ndarray
    used: np.ndarray


class Model(NamedTuple):
    """The deterministic terms, for every period: inside the relations, and free."""

    restricted: np.ndarray
    free: np.ndarray

    def equations(self, levels: np.ndarray, lags: int, used: np.ndarray) -> Equations:
        """`levels` is (periods, series), or a stack of such samples."""

        def joined(*blocks: np.ndarray) -> np.ndarray:
            stack = levels.shape[:-2]
            return np.concatenate([np.broadcast_to(b, (*stack, *b.shape[-2:])) for b in blocks], axis=-1)

        past = [levels[..., used - lag, :] for lag in range(lags + 1)]
        changes = [past[lag] - past[lag + 1] for lag in range(lags)]
        lagged = joined(past[1], self.restricted[used])
        return Equations(changes[0], lagged, joined(self.free[used], *changes[1:]), used)


def deterministic_terms(periods: int, deterministic: str, seasons: int) -> Model:
    time = np.arange(periods)[:, None]
    terms = {CONSTANT: np.ones((periods, 1)), "trend": time}
    restricted, free = ([terms[name] for name in names] for names in CASES[deterministic])
    dummies = (time % seasons == np.arange(seasons - 1)) - 1 / seasons
    return Model(np.hstack([np.empty((periods, 0)), *restricted]), np.hstack([*free, dummies]))


def _complete_periods(levels: np.ndarray, lags: int) -> np.ndarray:
    return np.flatnonzero(complete_rows(*(shifted(levels, lag) for lag in range(min(lags, len(levels)) + 1))))


def fitting_lags(levels: np.ndarray) -> int:
    needed = _PERIODS_A_COEFFICIENT * levels.shape[1]
    fitting = (
        lags for lags in range(_MOST_LAGS, 1, -1) if len(_complete_periods(levels, lags)) >= needed * lags
    )
    return next(fitting, 1)


def checked_equations(
    model: Model, levels: np.ndarray, lags: int, names: list[str], deterministic: str
) -> Equations:
    used, (restricted, free) = _complete_periods(levels, lags), CASES[deterministic]
    changes = [f"the change in {name}" for name in names]
    seasonal = ["a seasonal dummy"] * (model.free.shape[1] - len(free))
    labels = [*free, *seasonal, *changes * (lags - 1), *names, *restricted, *changes]
    if len(used) <= len(labels):
        raise DataError(
            f"{len(used)} complete observations cannot carry {lags} lags of {len(names)} series; "
            + ("lower lags or max_lags" if lags > 1 else "use a longer sample or fewer series")
        )
    equations = model.equations(levels, lags, used)
    table = np.column_stack([equations.others, equations.lagged, equations.changes])
    fit(table[:, 0], table, labels)  # names a collinear series
    return equations


def choose_lags(equations: Equations, criterion: str, max_lags: int) -> np.ndarray:
    """For each sample. The triangle's rows below a regressor hold what is left of the changes after it."""
    changes, lagged, others, _ = equations
    nobs, size = changes.shape[-2:]
    triangle = _triangle(lagged, others, changes)
    penalty = 2.0 if criterion == "aic" else np.log(nobs)
    scores = []
    for lags in range(1, max_lags + 1):
        left = triangle[..., -size * (max_lags - lags + 1) :, -size:]
        scores.append(nobs * np.linalg.slogdet(left.swapaxes(-1, -2) @ left)[1] + penalty * lags * size**2)
    return 1 + np.argmin(scores, axis=0)


def reduced_rank(equations: Equations) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The eigenvalues, beta and alpha. The triangle's last blocks are net of the other regressors."""
    changes, lagged, others, _ = equations
    first, last = others.shape[-1], lagged.shape[-1]
    triangle = _triangle(others, lagged, changes)[..., first:, first:]
    overlap = np.linalg.qr(triangle[..., last:])[0][..., :last, :]
    directions, correlations, _ = np.linalg.svd(overlap, full_matrices=False)
    vectors = np.linalg.solve(triangle[..., :last, :last], directions)
    return correlations**2, vectors, triangle[..., :last, last:].swapaxes(-1, -2) @ directions


def _triangle(*blocks: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.qr(np.concatenate(blocks, axis=-1), mode="r"))


def rank_statistics(eigenvalues: np.ndarray, nobs: int) -> np.ndarray:
    """By test, then by sample if there are several, then by null rank."""
    singly = -nobs * np.log1p(-eigenvalues)
    return np.array([np.cumsum(singly[..., ::-1], axis=-1)[..., ::-1], singly])


def bootstrap(
    model: Model,
    levels: np.ndarray,
    equations: Equations,
    impact: np.ndarray,
    lags: int,
    draws: int,
    random: np.random.Generator,
    choice: tuple[str, int] | None,
) -> np.ndarray:
    """The statistics of samples with the data's start and gaps, where `impact` is beta alpha'.

    If a criterion chose the data's lags, `choice` is that and the most lags, and it chooses each sample's.
    """
    changes, lagged, others, used = equations
    size, terms = changes.shape[1], model.free.shape[1]
    rest, scale = changes - lagged @ impact, np.linalg.norm(others, axis=0)
    slopes = np.linalg.lstsq(others / scale, rest)[0] / scale[:, None]
    errors = rest - others @ slopes
    errors = (errors - errors.mean(axis=0)) * np.sqrt(len(used) / (len(used) - others.shape[1]))
    drift = model.restricted @ impact[size:] + model.free @ slopes[:terms]
    # The same model in levels: y_t = drift + sum_j y_{t-j} A_j + e_t, with the oldest lag first.
    short_run = [
        -np.eye(size) - impact[:size],
        *slopes[terms:].reshape(-1, size, size),
        np.zeros((size, size)),
    ]
    oldest_first = np.vstack(list(np.diff(short_run, axis=0)[::-1]))
    statistics = []
    for done in range(0, draws, _DRAWS_AT_ONCE):
        count = min(_DRAWS_AT_ONCE, draws - done)
        samples = errors[random.integers(len(errors), size=(count, len(levels)))] + drift
        samples[:, : used[0]] = levels[: used[0]]
        for period in range(used[0], len(levels)):
            samples[:, period] += samples[:, period - lags : period].reshape(count, -1) @ oldest_first
        chosen = np.full(count, lags)
        if choice is not None:
            common = model.equations(samples, choice[1], _complete_periods(levels, choice[1]))
            chosen = choose_lags(common, *choice)
        for order in np.unique(chosen):
            periods = _complete_periods(levels, order)
            eigenvalues = reduced_rank(model.equations(samples[chosen == order], order, periods))[0]
            statistics.append(rank_statistics(eigenvalues, len(periods)))
    return np.concatenate(statistics, axis=1)
