"""Least squares, and the covariances that the other estimators share.

With B = (X'X)^-1, scores s_i = x_i e_i, n rows and k coefficients:

classical    B e'e / (n - k)
robust       B (sum_i s_i s_i') B  n / (n - k)
clustered    B (sum_g s_g s_g') B  G / (G - 1)  (n - 1) / (n - k),  s_g the sum of group g's scores
newey_west   B (n times the Bartlett long-run variance of s) B  n / (n - k)

Tests use the t distribution with n - k degrees of freedom, or G - 1 with clusters.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import qr, solve_triangular

from capdyn.econometrics.estimate import CONSTANT, Estimate, labelled
from capdyn.econometrics.frames import Data, as_frame, column, complete_rows, matrix, numbers, regressor_names
from capdyn.econometrics.long_run import bartlett_variance, newey_west_lags
from capdyn.econometrics.notes import noted
from capdyn.econometrics.options import check_choice, check_switches
from capdyn.econometrics.sample import group_codes, group_sums, on_calendar
from capdyn.econometrics.size import check_groups, check_lags
from capdyn.errors import ConfigError, DataError

# A regressor is collinear if less than this share of its length is left once the earlier ones are removed.
COLLINEAR = 1e-9


@dataclass(frozen=True, eq=False)
class Regression(Estimate):
    """`residuals` has the rows that were used. `r2` is centred if there is a constant."""

    r2: float
    df_resid: int
    residuals: pd.Series


@dataclass(frozen=True, eq=False)
class Fit:
    """Least squares on bare arrays; `bread` is (X'X)^-1."""

    x: np.ndarray
    params: np.ndarray
    residuals: np.ndarray
    bread: np.ndarray
    names: Sequence[str]

    @property
    def ssr(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def df_resid(self) -> int:
        return self.x.shape[0] - self.x.shape[1]

    @property
    def scores(self) -> np.ndarray:
        return self.x * self.residuals[:, None]

    def classical(self, absorbed: int = 0) -> np.ndarray:
        """`absorbed` counts effects that were removed from the data beforehand."""
        return self.bread * self.ssr / (self.df_resid - absorbed)

    def robust(self) -> np.ndarray:
        check_groups((self.x @ self.bread) ** 2, self.names, "rows")
        influence = self.scores @ self.bread
        return influence.T @ influence * len(self.x) / self.df_resid

    def clustered(self, labels: pd.Series, absorbed: int = 0, tested: slice = slice(None)) -> np.ndarray:
        """`tested` are the coefficients of interest, for which too few clusters earn a warning."""
        codes = group_codes(labels)
        influence = group_sums(self.scores, codes) @ self.bread
        groups = len(influence)
        if groups < 2:
            raise DataError(f"clustered errors need at least two values of {labels.name!r}")
        if self.names[tested]:
            weights = group_sums((self.x @ self.bread[:, tested]) ** 2, codes)
            check_groups(weights, self.names[tested], f"clusters in {labels.name!r}")
        scale = groups / (groups - 1) * (len(self.x) - 1) / (self.df_resid - absorbed)
        return influence.T @ influence * scale

    def newey_west(self, places: np.ndarray, lags: int | None) -> np.ndarray:
        """`places` are the rows' positions on the calendar."""
        lags = newey_west_lags(len(places)) if lags is None else lags
        influence = np.full((places.max() + 1, self.x.shape[1]), np.nan)
        influence[places] = self.scores @ self.bread
        covariance = bartlett_variance(influence, lags) * len(self.x) ** 2 / self.df_resid
        check_groups((self.x @ self.bread) ** 2, self.names, "rows")
        check_lags(influence, lags, self.names, "Use more lags, or model the dynamics.")
        return covariance


def fit(y: np.ndarray, x: np.ndarray, names: Sequence[str]) -> Fit:
    """Regress by QR. The arrays hold no NaN; `names` serve to say which regressor is collinear."""
    rows, size = x.shape
    if size == 0:
        raise ConfigError("the regression has no regressors; name one or include a constant")
    if rows <= size:
        raise DataError(f"{rows} complete observations cannot carry {size} coefficients")
    triangle = _triangle(np.column_stack([x, y]))
    upper = triangle[:size, :size]
    if (dependent := _dependent(upper)).any():
        name = names[int(dependent.argmax())]
        raise DataError(f"{name} does not vary or is collinear with the other regressors; leave it out")
    params = solve_triangular(upper, triangle[:size, size])
    inverse = solve_triangular(upper, np.eye(size))
    return Fit(x, params, y - x @ params, inverse @ inverse.T, names)


def first_dependent(x: np.ndarray) -> int | None:
    """The first column that those before it span."""
    dependent = _dependent(_triangle(x.copy()))
    return int(dependent.argmax()) if dependent.any() else None


def _triangle(x: np.ndarray) -> np.ndarray:
    return qr(x, mode="raw", overwrite_a=True, check_finite=False)[1]


def _dependent(upper: np.ndarray) -> np.ndarray:
    return np.abs(np.diag(upper)) <= COLLINEAR * np.linalg.norm(upper[:, : len(upper)], axis=0)


def r_squared(y: np.ndarray, ssr: float, centred: bool = True) -> float:
    """NaN if there is nothing to explain."""
    total = float(np.sum((y - y.mean() * centred) ** 2))
    return 1 - ssr / total if total > 0 else np.nan


@noted
def ols(
    data: Data,
    y: str,
    x: str | Sequence[str],
    *,
    constant: bool = True,
    errors: str = "classical",
    cluster: str | None = None,
    lags: int | None = None,
) -> Regression:
    """Regress column `y` on columns `x`, over the rows that have them all.

    Parameters
    ----------
    errors : "classical", "robust", "clustered" or "newey_west"
    cluster : the column of groups, for clustered errors.
    lags : for Newey-West errors, which go by the data's dates. Default: `newey_west_lags`.
    """
    check_choice("errors", errors, ("classical", "robust", "clustered", "newey_west"))
    if (errors == "clustered") != (cluster is not None):
        raise ConfigError("errors='clustered' and cluster=COLUMN go together; give both or neither")
    if lags is not None and errors != "newey_west":
        raise ConfigError("lags applies only with errors='newey_west'")
    check_switches(constant=constant)
    frame, regressors = as_frame(data), regressor_names(y, x, constant=constant)
    names = [CONSTANT] * bool(constant) + regressors
    outcome = numbers(frame, y)
    design = np.column_stack([np.ones((len(frame), int(constant))), matrix(frame, regressors)])
    used = complete_rows(outcome, design)
    result = fit(outcome[used], design[used], names)
    df_inference = result.df_resid
    if cluster is not None:
        groups = column(frame, cluster)[used]
        covariance, df_inference = result.clustered(groups), groups.nunique() - 1
    elif errors == "newey_west":
        covariance = result.newey_west(on_calendar(frame, [y]).places[used], lags)
    else:
        covariance = result.robust() if errors == "robust" else result.classical()
    return Regression(
        *labelled(names, result.params, covariance),
        nobs=int(used.sum()),
        r2=r_squared(outcome[used], result.ssr, constant),
        df_resid=result.df_resid,
        residuals=pd.Series(result.residuals, index=frame.index[used]),
        df_inference=df_inference,
    )
