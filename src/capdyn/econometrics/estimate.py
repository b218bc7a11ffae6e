"""What the estimators return: coefficients and tests, looked up by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from capdyn.errors import ConfigError

CONSTANT = "constant"


@dataclass(frozen=True, eq=False)
class Estimate:
    """Coefficients with their covariance, and the number of observations behind them."""

    params: pd.Series
    covariance: pd.DataFrame
    nobs: int

    @property
    def std_errors(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.covariance)), index=self.params.index)

    @property
    def tstats(self) -> pd.Series:
        return self.params / self.std_errors

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, from the normal distribution."""
        return 2 * ndtr(-self.tstats.abs())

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


def check_choice(setting: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse an option that an estimator does not offer."""
    if value not in choices:
        raise ConfigError(f"{setting} is {value!r}; choose from {', '.join(map(repr, choices))}")


def check_count(setting: str, value: int, minimum: int) -> None:
    """Refuse a number of lags, draws or the like that is fractional or too small."""
    if not isinstance(value, int | np.integer) or value < minimum:
        raise ConfigError(f"{setting} is {value!r}; it must be a whole number of at least {minimum}")
