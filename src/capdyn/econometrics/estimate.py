"""What the estimators return: coefficients and tests, looked up by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from capdyn.econometrics.notes import Noted

CONSTANT = "constant"


@dataclass(frozen=True, eq=False)
class Estimate(Noted):
    """Coefficients with their covariance, and the number of observations behind them.

    `df_inference` is the degrees of freedom of the t distribution behind `pvalues`; None for the normal.
    """

    params: pd.Series
    covariance: pd.DataFrame
    nobs: int
    df_inference: int | None = field(default=None, kw_only=True)

    @property
    def std_errors(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.covariance)), index=self.params.index)

    @property
    def tstats(self) -> pd.Series:
        return self.params / self.std_errors

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided."""
        lower = -self.tstats.abs()
        return 2 * (ndtr(lower) if self.df_inference is None else stdtr(self.df_inference, lower))

    def table(self) -> pd.DataFrame:
        """One row for each coefficient."""
        columns = {"estimate": self.params, "std_error": self.std_errors, "t": self.tstats, "p": self.pvalues}
        return pd.DataFrame(columns).rename_axis("term")


class Statistic(NamedTuple):
    """A test statistic; `df` is None unless it is chi-squared. NaN where the sample cannot give it."""

    value: float
    pvalue: float
    df: int | None = None


def labelled(names: Sequence[str], params: np.ndarray, covariance: np.ndarray) -> tuple[Any, Any]:
    """The first two fields of an `Estimate`."""
    index = pd.Index(names)
    return pd.Series(params, index=index), pd.DataFrame(covariance, index=index, columns=index)
